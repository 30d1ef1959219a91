"""The wheel holds all that the demo needs, outside the checkout."""

import re
import shutil
import subprocess
import sys
from zipfile import ZipFile

from tests.support.api_participant import ApiParticipant
from tests.support.services import ROOT
from tests.support.web import Visitor


def test_the_demo_runs_from_a_wheel(own_lab, tmp_path, sources_folder):
    build = [
        sys.executable,
        "-m",
        "hatchling",
        "build",
        "--target=wheel",
        f"--directory={tmp_path}",
    ]
    subprocess.run(build, cwd=ROOT, check=True, capture_output=True)
    with ZipFile(next(tmp_path.glob("*.whl"))) as wheel:
        wheel.extractall(tmp_path / "installed")
    own_lab.environment["PYTHONPATH"] = str(tmp_path / "installed")
    own_lab.command.insert(1, "-P")
    where = own_lab.python("from django.conf import settings; print(settings.STATICFILES_DIRS[0])")
    assert where == str(tmp_path / "installed" / "qoelab" / "static")

    (videos := tmp_path / "videos").mkdir()
    shutil.copy(sources_folder / "bars.mp4", videos)
    own_lab.start("demo", "--sources", videos)
    greeting = dict(re.findall(r"^  ([\w ]+): +(\S+)$", own_lab.log.read_text(), re.MULTILINE))
    visitor = Visitor()
    participant = ApiParticipant.at(visitor.join(greeting["Participant link"]))
    assert participant.take_trial(hurry=True, download=True)
    login = {"username": greeting["Username"], "password": greeting["Password"]}
    studies = visitor.submit(f"{own_lab.url}/login/", **login).content.decode()
    assert "simulated-stm-duration" in studies
    assert visitor.open(f"{own_lab.url}/static/player/main.js").status == 200
    assert "left out" not in own_lab.log.read_text()
