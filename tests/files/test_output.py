"""The rule for output, at its one place."""

import os
import stat
from concurrent.futures import ThreadPoolExecutor
from pathlib import Path

import pytest

import maxmetro as mm
from maxmetro.files.atomic import is_standard_output
from maxmetro.files.output import LEDGER, Output, write_file
from support import ROOT

posix = pytest.mark.skipif(os.name != "posix", reason="this needs links and pipes")


def listing():
    return sorted(path.name for path in Path().iterdir())


@pytest.fixture(autouse=True)
def here(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("mine.csv").write_text("mine")


@posix
@pytest.mark.parametrize("name", ["mine.csv", "a/../mine.csv", "soft", "hard", "here/mine.csv"])
def test_an_input_is_never_written_however_it_is_spelt(name):
    Path("a").mkdir()
    Path("soft").symlink_to("mine.csv")
    Path("hard").hardlink_to("mine.csv")
    Path("here").symlink_to(".")
    with pytest.raises(mm.InputError, match="this is an input"):
        write_file(Path(name), "new", reads=[Path("mine.csv").absolute()])
    assert Path("mine.csv").read_text() == "mine"


def test_nor_through_a_folder_that_does_not_exist_yet():
    with pytest.raises(mm.InputError, match="this is an input"):
        write_file(Path("new/../mine.csv"), "new", reads=[Path("mine.csv")])
    with pytest.raises(mm.InputError, match="did not write"):
        Output().write({Path("new/../mine.csv"): "new"})
    assert listing() == ["mine.csv"]


def test_a_file_is_ours_until_somebody_changes_it():
    output, table = Output(ledger=Path(LEDGER)), Path("table.csv")
    output.write({table: "one"})
    output.write({table: "two"})
    table.write_text("edited")
    for path in (table, Path("mine.csv")):
        with pytest.raises(mm.InputError, match=f"{path}: the output would replace"):
            output.write({Path("other"): "", path: "three"})
    assert (table.read_text(), Path("other").exists()) == ("edited", False)


def test_only_our_own_outdated_files_are_removed():
    old, edited, read = paths = [Path(name) for name in ("old", "edited", "read")]
    Output(ledger=Path(LEDGER)).write(dict.fromkeys(paths, "ours"))
    edited.write_text("theirs")
    Output(reads=[read], ledger=Path(LEDGER)).write({}, outdated=[*paths, Path("mine.csv")])
    assert listing() == ["edited", "mine.csv", "read", LEDGER]
    assert old.name not in Path(LEDGER).read_text()


def test_a_failure_changes_nothing_and_names_the_users_path(monkeypatch):
    def fills_the_disk(path, content):
        path.touch()
        if content == b"large":
            raise OSError(28, "No space left on device", str(path))

    monkeypatch.setattr(Path, "write_bytes", fills_the_disk)
    files = {Path("mine.csv"): "small", Path("new/folder/b.csv"): "large"}
    with pytest.raises(OSError, match=r"space left on device: 'new.+folder.+b\.csv'"):
        Output(named=files).write(files)
    assert (listing(), Path("mine.csv").read_text()) == (["mine.csv"], "mine")


@pytest.mark.parametrize("held_open", ["first", "second", "outdated", LEDGER])
def test_a_file_that_cannot_be_renamed_leaves_all_as_they_were(monkeypatch, held_open):
    def as_on_windows(source, target):
        if held_open in (source.name, target.name):
            raise PermissionError(13, "Access is denied")
        replace(source, target)

    output, replace = Output(ledger=Path(LEDGER)), Path.replace
    output.write({Path(name): "old" for name in ("first", "second", "outdated")})
    before = {name: Path(name).read_bytes() for name in listing()}
    files = {Path(name): "new" for name in ("first", "folder/added", "second")}
    with monkeypatch.context() as patch:
        patch.setattr(Path, "replace", as_on_windows)
        with pytest.raises(PermissionError, match=held_open):
            output.write(files, outdated=[Path("outdated")])
    assert {name: Path(name).read_bytes() for name in listing()} == before
    output.write(files, outdated=[Path("outdated")])
    assert listing() == ["first", "folder", "mine.csv", "second", LEDGER]
    assert [path.read_text() for path in files] == ["new"] * 3


def test_a_file_that_is_open_in_a_spreadsheet_is_found_before_the_work(monkeypatch):
    def as_on_windows(path, flags):
        raise PermissionError(13, "Permission denied", path)

    with monkeypatch.context() as patch, pytest.raises(OSError, match=r"close it: 'mine\.csv'"):
        patch.setattr(os, "open", as_on_windows)
        Output([Path("mine.csv")]).check()


def test_standard_output_is_known_where_devices_have_no_numbers(monkeypatch):
    with monkeypatch.context() as patch:
        for owner, name in ((os, "fstat"), (Path, "stat")):
            patch.setattr(owner, name, lambda _: os.stat_result([0] * 10))
        found = [is_standard_output(Path(name)) for name in ("NUL", "/dev/stdout")]
    assert found == [False, True]


@posix
def test_a_link_stays_a_link_and_a_file_keeps_its_permissions():
    Path("link").symlink_to("mine.csv")
    Path("mine.csv").chmod(0o640)
    write_file(Path("link"), "new")
    assert (Path("link").is_symlink(), Path("mine.csv").read_text()) == (True, "new")
    assert stat.S_IMODE(Path("mine.csv").stat().st_mode) == 0o640


@posix
def test_a_pipe_stays_a_pipe():
    os.mkfifo("pipe")
    with ThreadPoolExecutor() as pool:
        received = pool.submit(Path("pipe").read_text)
        write_file(Path("pipe"), "through")
    assert (received.result(), Path("pipe").is_fifo()) == ("through", True)


def test_nothing_else_in_the_library_writes_a_file():
    words = (".write_text(", ".write_bytes(", ".unlink", "write_together(", ".savefig(")
    writers = {
        path.name
        for path in (ROOT / "lib").rglob("*.py")
        if any(word in path.read_text(encoding="utf-8") for word in words)
    }
    assert writers == {"output.py", "atomic.py", "upload.py"}  # an upload goes to a scratch folder
