import pytest

from analysis.fitting.traces.pictures import with_folder_pictures
from analysis.readers.traces import read_traces
from tests.support.pictures import write_picture_folder


@pytest.fixture(scope="session")
def picture_folder(sources_folder, tmp_path_factory):
    return write_picture_folder(tmp_path_factory.mktemp("pictures"), sources_folder)


@pytest.fixture(scope="session")
def traces(picture_folder):
    return with_folder_pictures(read_traces(picture_folder / "traces.csv"), picture_folder, None)
