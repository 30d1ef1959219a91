"""Filling a library through the API."""

from tests.support.studies import run_jobs

SOURCES = "/api/v1/sources"


def begin(client, name, size, key=""):
    return client.post(SOURCES, {"name": name, "size_bytes": size, "key": key}, "application/json")


def send(client, entry, offset, data):
    url = f"{SOURCES}/{entry['id']}/content?offset={offset}"
    return client.put(url, data, "application/octet-stream")


def upload(client, name, data):
    """Upload a file and have it read; returns its entry as the API gives it."""
    entry = begin(client, name, len(data)).json()
    send(client, entry, 0, data)
    run_jobs("media")
    return client.get(f"{SOURCES}/{entry['id']}").json()
