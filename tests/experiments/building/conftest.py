import pytest

from tests.support.numbered import make_numbered


@pytest.fixture(scope="session")
def numbered_video(tmp_path_factory):
    """120 frames of 160×96 at 24 fps."""
    return make_numbered(tmp_path_factory.mktemp("numbered") / "numbered.mp4", "-g", 30, "-crf", 8)
