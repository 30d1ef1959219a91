"""Participants for the load benchmark, light enough to share two cores with the server."""

import asyncio
import json
import random
import secrets
import time
from typing import Any


class Connection:
    """One kept-alive HTTP connection to a port of this machine. Any status but 200 is an error."""

    def __init__(self, port: int) -> None:
        self._port = port
        self._streams: tuple[asyncio.StreamReader, asyncio.StreamWriter] | None = None

    async def send(self, method: str, path: str, body: dict[str, Any] | None = None) -> bytes:
        self._streams = self._streams or await asyncio.open_connection("127.0.0.1", self._port)
        reader, writer = self._streams
        content = "" if body is None else json.dumps(body)
        writer.write(
            f"{method} {path} HTTP/1.1\r\nHost: 127.0.0.1\r\nContent-Type: application/json\r\n"
            f"Content-Length: {len(content)}\r\n\r\n{content}".encode()
        )
        async with asyncio.timeout(60):
            head = (await reader.readuntil(b"\r\n\r\n")).lower()
            length = int(head.partition(b"content-length:")[2].split(b"\r", 1)[0])
            reply = await reader.readexactly(length)
        if head[9:12] != b"200":
            raise RuntimeError(f"{head[9:12].decode()} {reply[:200]!r}")
        return reply

    def close(self) -> None:
        if self._streams:
            self._streams[1].close()
            self._streams = None


class Voter:
    """Sends what the player sends for a trial with one question."""

    def __init__(self, port: int, token: str) -> None:
        self.token = token
        self.connection = Connection(port)
        self.votes: list[tuple[int, int]] = []
        self.waits_s: list[float] = []
        self._url = f"/api/v1/sessions/{token}"
        self._state: dict[str, Any] = {}
        self._attempt = ""

    async def play(self, via: Connection, really: bool) -> None:
        """With `really`, it downloads the next trial and waits for this one to end."""
        self._state = self._state or json.loads(await via.send("GET", self._url))
        trial = self._state["trial"]
        self._attempt = f"{self._url}/trials/{trial['position']}/attempts/{secrets.token_hex(16)}"
        await via.send("PUT", self._attempt, {})
        seconds = trial["duration_s"]
        if really:
            for clip in self._state["next"]["clips"]:
                await via.send("GET", clip["url"])
            await asyncio.sleep(seconds)
        record = {"outcome": "ended", "played_s": seconds, "wall_s": seconds}
        await via.send("PUT", f"{self._attempt}/playback", record)

    async def vote(self, via: Connection) -> None:
        position, score = self._state["trial"]["position"], random.randint(1, 5)
        body = {"score": score, "response_ms": 900, "with_state": True}
        started = time.perf_counter()
        self._state = json.loads(await via.send("PUT", f"{self._attempt}/ratings/0", body))["state"]
        self.waits_s.append(time.perf_counter() - started)
        self.votes.append((position, score))
