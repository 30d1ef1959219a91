import json
import threading
from zipfile import ZipFile

import pytest

from tests.support.api_participant import ApiParticipant
from tests.support.lab import Lab
from tests.support.studies import small_design
from tests.support.web import Visitor

CONSISTENT = """
done = Trial.objects.exclude(completed_at=None).filter(stimulus__study__slug="busy").count()
print(done == Rating.objects.filter(attempt__trial__stimulus__study__slug="busy").count())
"""


def exported(lab, name):
    out = lab.folder / "export"
    lab.run("export", name, "--screening", "none", "--tables-only", "--out", out)
    return {path.name: path.read_bytes() for path in out.glob("*.csv")}


@pytest.fixture(scope="module")
def backed_up(tmp_path_factory, sources_folder):
    """A lab that was backed up while somebody voted, its archive, and its finished study's link."""
    with Lab(tmp_path_factory.mktemp("backup")) as lab:
        lab.start()
        link = lab.build(small_design("acr", sources_folder, "done", title="Żółć ✓"))
        for seed in range(3):
            ApiParticipant.at(Visitor().join(link), seed).finish(hurry=True)
        busy = lab.build(small_design("acr", sources_folder, "busy"))
        finished = threading.Event()

        def keep_voting():
            while not finished.is_set():
                ApiParticipant.at(Visitor().join(busy)).finish(hurry=True)

        voter = threading.Thread(target=keep_voting)
        voter.start()
        lab.run("backup", lab.folder / "lab.zip")
        finished.set()
        voter.join()
        yield lab, lab.folder / "lab.zip", link.removeprefix(lab.url)


def test_a_lab_moves_to_postgresql_and_back_unchanged(backed_up, tmp_path, postgres):
    original, archive, link = backed_up
    expected = exported(original, "done")
    assert expected["ratings.csv"].count(b"\n") == 1 + 3 * 17
    with Lab(tmp_path / "moved", DATABASE_URL=postgres.new_database()) as moved:
        moved.run("restore", archive)
        moved.run("backup", tmp_path / "again.zip")
        moved.start()
        assert exported(moved, "done") == expected
        assert moved.python(CONSISTENT) == "True"
        newcomer = ApiParticipant.at(Visitor().join(moved.url + link))
        assert newcomer.take_trial(hurry=True, download=True)
        name, password = original.login
        login = Visitor().submit(f"{moved.url}/login/", username=name, password=password)
        assert login.url == f"{moved.url}/"
    with Lab(tmp_path / "back") as back:
        back.run("restore", tmp_path / "again.zip")
        assert exported(back, "done") == expected


def test_nothing_is_overwritten(backed_up):
    lab, archive, _ = backed_up
    assert "has data already" in lab.run("restore", archive, check=False).stderr
    assert "exists already" in lab.run("backup", archive, check=False).stderr


def test_a_bad_archive_is_refused_and_leaves_the_lab_empty(backed_up, own_lab, tmp_path):
    _, archive, _ = backed_up

    def changed(name, change):
        with ZipFile(archive) as whole, ZipFile(tmp_path / "changed.zip", "w") as copy:
            for entry in whole.namelist():
                copy.writestr(
                    entry, change(whole.read(entry)) if entry == name else whole.read(entry)
                )
        return own_lab.run("restore", tmp_path / "changed.zip", check=False).stderr

    later = changed("manifest.json", lambda text: json.dumps(json.loads(text) | {"format": 99}))
    assert "from a later qoelab" in later
    cut = changed("database/ratings.rating.jsonl", lambda text: b"\n".join(text.split(b"\n")[:5]))
    assert "is damaged" in cut
    assert not (own_lab.home / "clips").exists()
    own_lab.run("restore", archive)
