import errno
import py_compile
from pathlib import Path

import pytest

from satvis_derive.codegen import folders

OLD = {"a.py": "x = 1\n", "sub/b.py": "y = 1\n", "gone.py": ""}
NEW = {"a.py": "x = 2\n", "sub/b.py": "y = 2\n", "c.py": "z = 2\n"}


def contents(folder):
    return {name: (folder / name).read_text() for name in folders.files_in(folder)}


@pytest.fixture
def folder(tmp_path):
    folders.replace_files(tmp_path / "out", OLD, [])
    return tmp_path / "out"


def test_replacing_removes_orphans_and_compiled_copies(folder):
    compiled = Path(py_compile.compile(folder / "a.py"))
    folders.replace_files(folder, NEW, ["gone.py"])
    assert contents(folder) == NEW
    assert not compiled.exists()


@pytest.mark.parametrize("method", ["write_bytes", "replace"])
@pytest.mark.parametrize("failing_call", [1, 2, 3])
def test_a_failure_at_any_step_leaves_the_old_folder(folder, monkeypatch, method, failing_call):
    original, calls = getattr(Path, method), []

    def failing(*arguments):
        calls.append(arguments)
        if len(calls) == failing_call:
            raise OSError(errno.ENOSPC, "No space left on device")
        return original(*arguments)

    monkeypatch.setattr(Path, method, failing)
    with pytest.raises(OSError, match="No space"):
        folders.replace_files(folder, NEW, ["gone.py"])
    assert contents(folder) == OLD
    assert list(folder.parent.iterdir()) == [folder]
