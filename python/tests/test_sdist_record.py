import io
import shutil
import tarfile
from pathlib import Path

import pytest

from wheelpack._archives import complete_sdist
from wheelpack._plan import RECORD, Plan, current_record

PLAN: Plan = {
    "version": 1,
    "inputs": ["pyproject.toml", "web/main.js", "tsconfig.json", "shop/static/a.js"],
    "folders": ["icons", "web"],
    "wheel": {"add": {}, "remove": []},
    "sdist": {
        "add": {"shop/static/a.js": {"file": "built.js"}, "pyproject.toml": {"file": "built.js"}},
        "append": {"MANIFEST.in": "\ngraft shop/static\n"},
        "remove": [r"^\.wheelpack(/|$)"],
    },
}
MEMBERS = ["PKG-INFO", "pyproject.toml", "MANIFEST.in", "README", "web/main.js", "icons/a.svg", ".wheelpack/x"]


@pytest.fixture
def unpacked(tmp_path: Path) -> Path:
    file = tmp_path / "shop-1.tar.gz"
    with tarfile.open(file, "w:gz") as sdist:
        for name in MEMBERS:
            info = tarfile.TarInfo(f"shop-1/{name}")
            info.size = 6
            sdist.addfile(info, io.BytesIO(b"theirs"))
    (tmp_path / "built.js").write_text("ours")
    complete_sdist(file, PLAN, tmp_path)
    shutil.unpack_archive(file, tmp_path)
    return tmp_path / "shop-1"


def test_an_sdist_gets_what_it_lacks_and_keeps_what_its_backend_wrote(unpacked: Path) -> None:
    texts = [(unpacked / name).read_text() for name in ["shop/static/a.js", "pyproject.toml", "MANIFEST.in"]]
    assert texts == ["ours", "theirs", "theirs\ngraft shop/static\n"]
    assert not (unpacked / ".wheelpack").exists()


@pytest.mark.parametrize("name", ["README", "web/views.py", "web/x.egg-info/PKG-INFO", "icons2/b.svg", "build/a.js"])
def test_other_files_leave_it_current(unpacked: Path, name: str) -> None:
    (unpacked / name).parent.mkdir(parents=True, exist_ok=True)
    (unpacked / name).write_text("edited")
    assert current_record(unpacked) == PLAN


@pytest.mark.parametrize("name", [*PLAN["inputs"], "web/deep/new.js", "icons/b.svg", RECORD])
def test_a_changed_or_new_input_or_artifact_makes_it_stale(unpacked: Path, name: str) -> None:
    (unpacked / name).parent.mkdir(exist_ok=True)
    (unpacked / name).write_text("edited")
    assert current_record(unpacked) is None


def test_so_does_a_deleted_one(unpacked: Path) -> None:
    (unpacked / "icons/a.svg").unlink()
    assert current_record(unpacked) is None


def test_a_record_of_a_later_version_is_not_trusted(unpacked: Path) -> None:
    (unpacked / RECORD).write_text((unpacked / RECORD).read_text().replace('"version": 1', '"version": 2'))
    assert current_record(unpacked) is None
