import pytest

from tests.programs.intake.making import by_id, write, zipped


@pytest.fixture(params=["folder", "zip", "zipped folder"])
def read_class(request, tmp_path):
    """The same files must give the same class, however they are packed."""

    def read(files):
        if request.param == "folder":
            return by_id(write(tmp_path / "class", files))
        wrapper = "class/" if request.param == "zipped folder" else ""
        archive = zipped({wrapper + name: content for name, content in files.items()})
        return by_id(write(tmp_path, {"class.zip": archive}) / "class.zip")

    return read


@pytest.fixture
def read_file(tmp_path):
    def read(name, content):
        [submission] = by_id(write(tmp_path, {name: content}) / name).values()
        return submission

    return read
