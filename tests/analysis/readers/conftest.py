from functools import partial

import pytest

from tests.support.ratings_files import read_content


@pytest.fixture
def read(tmp_path):
    return partial(read_content, tmp_path)
