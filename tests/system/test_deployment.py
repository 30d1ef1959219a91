"""docker-compose.yml's own commands, variables and nginx configuration, as plain processes."""

import json
import subprocess
import sys

import pytest
import yaml

from tests.support.api_participant import ApiParticipant
from tests.support.lab import Lab
from tests.support.processes import wait_until
from tests.support.services import ROOT, Nginx, Redis
from tests.support.studies import small_design
from tests.support.web import Visitor

COMPOSE = ROOT / "docker-compose.yml"
SERVICES = yaml.safe_load(COMPOSE.read_text())["services"]


def test_the_compose_file_is_valid():
    check = [sys.executable, "-m", "check_jsonschema", "--builtin-schema", "vendor.compose-spec"]
    done = subprocess.run([*check, COMPOSE], capture_output=True, text=True)
    assert done.returncode == 0, done.stdout
    assert all("healthcheck" in service for service in SERVICES.values())
    for mount in SERVICES["nginx"]["volumes"]:
        assert not mount.startswith("./deploy") or (ROOT / mount.split(":")[0]).is_file()


@pytest.fixture
def deployment(tmp_path, postgres):
    with Lab(tmp_path) as lab, Redis() as redis, Nginx(lab.port, lab.home) as nginx:
        assert set(nginx.variables) <= set(SERVICES["nginx"]["environment"])
        here = {
            "QOELAB_URL": nginx.url,
            "QOELAB_ALLOWED_HOSTS": "127.0.0.1",
            "QOELAB_LOG_LEVEL": "info",
            "QOELAB_BROKER_URL": redis.url,
            "DATABASE_URL": postgres.new_database(),
        }
        assert set(here) <= set(SERVICES["web"]["environment"])
        lab.environment |= SERVICES["web"]["environment"] | here
        lab.start(*SERVICES["web"]["command"][1:], "--host", "127.0.0.1", "--port", lab.port)
        for name in ("media-worker", "analysis-worker"):
            lab.spawn(*SERVICES[name]["command"][1:], log=tmp_path / f"{name}.log")
        yield lab, nginx


class ThroughNginx:
    def __init__(self, nginx):
        self.url, self.visitor = nginx.url, Visitor(nginx.certificate)

    def send(self, method, path, body):
        headers = {"Content-Type": "application/json"}
        response = self.visitor.open(self.url + path, body and body.encode(), method, **headers)
        return response.status, response.content


def test_a_study_runs_behind_nginx(deployment, sources_folder):
    lab, nginx = deployment
    visitor = Visitor(nginx.certificate)
    health = f"http://127.0.0.1:{nginx.http_port}/health"
    wait_until(lambda: visitor.json(health)["status"] == "ok")
    lab.run(*SERVICES["media-worker"]["healthcheck"]["test"][2:])
    assert "no issues (0 silenced)" in lab.run("check", "--deploy").stdout

    link = lab.build(small_design("acr", sources_folder, breaks=None))
    assert "encode_clip" in (lab.folder / "media-worker.log").read_text()
    plain_link = link.replace(lab.url, f"http://127.0.0.1:{nginx.http_port}")
    session = visitor.join(plain_link)
    assert session.startswith(nginx.url)
    token = session.split("/")[-2]
    participant = ApiParticipant(ThroughNginx(nginx), token)

    clip = participant.state()["trial"]["clips"][0]
    part = visitor.open(nginx.url + clip["url"], Range="bytes=0-1")
    assert (part.status, part.headers["Content-Range"]) == (206, f"bytes 0-1/{clip['bytes']}")
    assert part.headers["Content-Type"] == "video/mp4"
    assert "ETag" not in part.headers and "Last-Modified" not in part.headers
    direct = visitor.open(lab.url + clip["url"], **{"X-Forwarded-Proto": "https"})
    assert direct.content == b""
    assert visitor.open(nginx.url + direct.headers["X-Accel-Redirect"]).status == 404

    participant.finish(hurry=True, download=True)
    assert json.loads(lab.python("print(Rating.objects.count())")) == len(participant.votes) == 17

    home = visitor.submit(f"{nginx.url}/login/", username=lab.login[0], password=lab.login[1])
    assert home.url == f"{nginx.url}/"
    assert "max-age" in home.headers["Strict-Transport-Security"]
    assert visitor.open(f"{nginx.url}/studies/acr/results/").status == 200
    wait_until(lambda: "took" in (lab.folder / "analysis-worker.log").read_text())
    for log in (nginx.access_log, nginx.log, lab.log):
        assert token not in log.read_text()
    assert "/api/v1/sessions/<secret> 200" in nginx.access_log.read_text()
