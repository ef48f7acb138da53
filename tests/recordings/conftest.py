import pytest

from footfall.recordings.reader import read_recording


@pytest.fixture
def save(tmp_path):
    def save(content, name="walk.csv"):
        path = tmp_path / name
        path.write_bytes(content.encode() if isinstance(content, str) else content)
        return path

    return save


@pytest.fixture
def read(save):
    return lambda content, **options: read_recording(save(content), **options)
