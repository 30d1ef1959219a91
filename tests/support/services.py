"""PostgreSQL, Redis and nginx as plain processes, on free loopback ports."""

import os
import re
import shutil
import signal
import socket
import subprocess
import tempfile
import uuid
from contextlib import suppress
from pathlib import Path

import psycopg

from tests.support.processes import free_port, program, wait_until

ROOT = Path(__file__).resolve().parents[2]


class Service:
    stop_signal = signal.SIGTERM
    user = None

    def __init__(self):
        self.port = free_port()
        self.folder = Path(tempfile.mkdtemp(prefix="qoelab-service-"))
        self.log = self.folder / "log"
        self.process = None

    def __enter__(self):
        self.start()
        return self

    def __exit__(self, *_):
        self.stop()
        shutil.rmtree(self.folder, ignore_errors=True)

    def start(self):
        with self.log.open("a") as log:
            self.process = subprocess.Popen(
                list(map(str, self.command())),
                stdout=log,
                stderr=log,
                cwd=self.folder,
                user=self.user,
            )
        wait_until(lambda: self.process.poll() is not None or self.answers())
        assert self.process.poll() is None, self.log.read_text()

    def stop(self):
        if self.process:
            self.process.send_signal(self.stop_signal)
            self.process.wait()

    def answers(self):
        with suppress(OSError), socket.create_connection(("127.0.0.1", self.port)):
            return True


class Postgres(Service):
    stop_signal = signal.SIGQUIT  # as a crash: the next start recovers from the log

    def __init__(self, *settings):
        super().__init__()
        self.settings = settings
        folders = sorted(Path("/usr/lib/postgresql").glob("*/bin"), reverse=True)
        self.bin = Path(program("initdb", *folders)).parent
        if os.geteuid() == 0:  # PostgreSQL refuses to run as root
            self.user = "nobody"
            shutil.chown(self.folder, self.user)
        options = [
            "--auth=trust",
            "--username=qoelab",
            "--encoding=UTF8",
            "--locale=C",
            "--no-sync",
        ]
        subprocess.run(
            [self.bin / "initdb", *options, "data"],
            cwd=self.folder,
            user=self.user,
            check=True,
            capture_output=True,
        )

    def command(self):
        settings = ("listen_addresses=127.0.0.1", "unix_socket_directories=", *self.settings)
        return [self.bin / "postgres", "-D", "data", "-p", self.port, *(f"--{s}" for s in settings)]

    def url(self, database="postgres"):
        return f"postgres://qoelab@127.0.0.1:{self.port}/{database}"

    def answers(self):
        with suppress(psycopg.OperationalError), psycopg.connect(self.url()):
            return True

    def new_database(self):
        name = f"lab_{uuid.uuid4().hex}"
        with psycopg.connect(self.url(), autocommit=True) as connection:
            connection.execute(f"CREATE DATABASE {name}")
        return self.url(name)


class Redis(Service):
    stop_signal = signal.SIGKILL

    def command(self):
        return [program("redis-server"), "--bind", "127.0.0.1", "--port", self.port, "--save", ""]

    @property
    def url(self):
        return f"redis://127.0.0.1:{self.port}/0"


class Nginx(Service):
    """The shipped configuration, with a certificate of its own. `port` is the HTTPS one."""

    def __init__(self, web_port, home):
        super().__init__()
        self.http_port = free_port()
        self.url = f"https://127.0.0.1:{self.port}"
        self.certificate = self.folder / "fullchain.pem"
        self.access_log = self.folder / "access.log"
        request = "req -x509 -newkey rsa:2048 -nodes -keyout privkey.pem -out fullchain.pem -subj"
        subprocess.run(
            [
                program("openssl"),
                *request.split(),
                "/CN=lab",
                "-addext=subjectAltName=IP:127.0.0.1",
            ],
            cwd=self.folder,
            check=True,
            capture_output=True,
        )
        self.variables = {
            "QOELAB_HTTP": f"127.0.0.1:{self.http_port}",
            "QOELAB_HTTPS": f"127.0.0.1:{self.port}",
            "QOELAB_URL": self.url,
            "QOELAB_WEB": f"127.0.0.1:{web_port}",
            "QOELAB_HOME": home,
            "QOELAB_CERTS": self.folder,
            "QOELAB_ACCESS_LOG": self.access_log,
        }
        template = (ROOT / "deploy" / "site.conf.template").read_text()
        site = re.sub(r"\$\{(\w+)\}", lambda match: str(self.variables[match[1]]), template)
        kinds = ("client_body", "proxy", "fastcgi", "uwsgi", "scgi")
        (self.folder / "conf.d").mkdir()
        (self.folder / "conf.d" / "default.conf").write_text(site)
        (self.folder / "conf.d" / "folders.conf").write_text(
            "".join(f"{kind}_temp_path {self.folder}/{kind};\n" for kind in kinds)
        )
        shutil.copy(ROOT / "deploy" / "nginx.conf", self.folder)

    def command(self):
        # The test's folders are closed to the account that root's nginx would change to.
        own = f"daemon off; pid {self.folder}/pid;" + (" user root;" if os.geteuid() == 0 else "")
        return [program("nginx", "/usr/sbin"), "-c", self.folder / "nginx.conf", "-g", own]
