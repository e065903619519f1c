"""Nothing is lost: outputs are replaced whole, together, and never over an input."""

import errno
import itertools
import os
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

from meshspec.errors import InputError, MachineError
from meshspec.files.output import check_writable, folder_lock, replace_files, write_file

NAMES = ("plan.json", "deployment.csv", "report.pdf")
OLD, NEW = dict.fromkeys(NAMES, "old"), dict.fromkeys(NAMES, "new")


@pytest.fixture
def folder(tmp_path):
    replace_files(tmp_path / "out", OLD)
    return tmp_path / "out"


def contents(folder):
    return {path.name: path.read_text() for path in folder.iterdir()}


def test_a_set_is_replaced_and_nothing_else_is_left(folder):
    (folder / "notes.txt").write_text("mine")
    replace_files(folder, {"plan.json": b"new", "report.pdf": "new"}, remove=NAMES)
    assert contents(folder) == {"plan.json": "new", "report.pdf": "new", "notes.txt": "mine"}


def test_files_get_ordinary_permissions(folder):
    (folder / "plain").write_text("")
    assert (folder / "plan.json").stat().st_mode == (folder / "plain").stat().st_mode


def test_a_full_disk_leaves_the_old_set(folder, monkeypatch):
    writes = itertools.count()

    def fill_up(handle):
        if next(writes) == 2:
            raise OSError(errno.ENOSPC, "No space left on device")

    monkeypatch.setattr(os, "fsync", fill_up)
    with pytest.raises(MachineError, match=r"report\.pdf.*Free some space"):
        replace_files(folder, NEW)
    assert contents(folder) == OLD


@pytest.mark.parametrize("name", NAMES)
def test_a_file_held_open_leaves_the_old_set_and_costs_no_result(folder, monkeypatch, name):
    replace = Path.replace

    def as_on_windows(source, target):
        if folder / name in (source, target):
            raise PermissionError(errno.EACCES, "The file is used by another process")
        return replace(source, target)

    monkeypatch.setattr(Path, "replace", as_on_windows)
    with pytest.raises(MachineError, match=f"{name}.*close it") as raised:
        replace_files(folder, NEW, rescue=True)
    (spare,) = set(folder.parent.iterdir()) - {folder}
    assert spare.name in str(raised.value)
    assert (contents(folder), contents(spare)) == (OLD, NEW)


KILLED = """
import itertools, os, sys
from pathlib import Path
from meshspec.files.output import replace_files
steps, replace = itertools.count(), Path.replace
Path.replace = lambda *paths: os._exit(9) if next(steps) == int(sys.argv[2]) else replace(*paths)
replace_files(Path(sys.argv[1]), dict.fromkeys(sys.argv[3:], "new"))
"""


@pytest.mark.parametrize("step", range(5))
def test_a_kill_never_leaves_new_beside_old(folder, step):
    killed = subprocess.run([sys.executable, "-c", KILLED, folder, str(step), *NAMES])
    assert killed.returncode == 9
    visible = {name: text for name, text in contents(folder).items() if name in NAMES}
    assert set(visible.values()) == {visible["plan.json"]}
    replace_files(folder, NEW)
    assert contents(folder) == NEW


@pytest.mark.parametrize("folders_lock", [True, False])
def test_two_runs_into_one_folder_never_mix(folder, monkeypatch, folders_lock):
    def unsupported(*arguments):
        raise OSError(errno.ENOLCK, "No locks available")

    if not folders_lock:
        opened = os.open
        monkeypatch.setattr(
            os, "open", lambda p, *a, **k: unsupported() if p == folder else opened(p, *a, **k)
        )

    def run(text):
        for _ in range(5):
            replace_files(folder, dict.fromkeys(NAMES, text))
            with folder_lock(folder):
                found = contents(folder)
            assert found == dict.fromkeys(NAMES, found["plan.json"])

    with ThreadPoolExecutor() as pool:
        list(pool.map(run, "abc"))


def test_the_lock_can_be_held_round_a_write(folder):
    with folder_lock(folder):
        write_file(folder / "plan.json", "new")
    assert contents(folder)["plan.json"] == "new"


def test_an_input_is_neither_overwritten_nor_removed(folder):
    same = folder / ".." / "out" / "deployment.csv"
    with pytest.raises(InputError, match="would overwrite"):
        replace_files(folder, NEW, inputs=[same])
    with pytest.raises(InputError, match="would overwrite"):
        replace_files(folder, {"plan.json": "new"}, remove=NAMES, inputs=[same])
    assert contents(folder) == OLD


def test_a_folder_in_a_files_place_is_left_alone(folder):
    (folder / "report.html").mkdir()
    with pytest.raises(MachineError, match="not a file"):
        replace_files(folder, {**NEW, "report.html": "new"})
    (folder / "report.html").rmdir()
    assert contents(folder) == OLD


def test_an_unusable_folder_is_found_early_and_nothing_is_made(folder):
    check_writable(folder / "a" / "b")
    assert contents(folder) == OLD
    with pytest.raises(MachineError, match="Cannot write"):
        check_writable(folder / "plan.json" / "below")
