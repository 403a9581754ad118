"""A write that fails names its file, and leaves no draft, no torn row and no lost file."""

import errno
import importlib
import resource
import shutil
import subprocess
import sys
from contextlib import contextmanager
from pathlib import Path

import pytest

import leader_selection as ls
from leader_selection.cli import main
from leader_selection.report.parameters import ParameterLog
from leader_selection.writing import append_text, create_text, naming, write_text

RUNS = Path(__file__).parent / "runs"
TEXT = "agents: 3\ndimension: 2\nrate: 20\nduration: 6\n"


@contextmanager
def room(size):
    """Let no file grow beyond `size` bytes. The system then writes a part and fails, as if full."""
    importlib.import_module("matplotlib.font_manager")  # which writes a cache on its first use
    limits = resource.getrlimit(resource.RLIMIT_FSIZE)
    with pytest.MonkeyPatch.context() as patch:
        # Python would keep half of a compiled module, and fail on it ever after.
        patch.setattr("sys.dont_write_bytecode", True)
        patch.setenv("PYTHONDONTWRITEBYTECODE", "1")
        resource.setrlimit(resource.RLIMIT_FSIZE, (size, limits[1]))
        try:
            yield
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)


def contents(folder):
    return {path.name: path.is_file() and path.read_bytes() for path in folder.iterdir()}


def fails(size, *words):
    with room(size):
        return main([str(word) for word in words]) == 1


@pytest.mark.parametrize(
    ("write", "name"), [(write_text, "old"), (append_text, "old"), (create_text, "new")]
)
def test_a_failed_write_changes_nothing(write, name, tmp_path):
    (tmp_path / "old").write_text("kept\n")
    with pytest.raises(OSError, match="too large") as caught, room(10):
        write(tmp_path / name, "more than ten bytes\n")
    assert caught.value.filename == str(tmp_path / name)
    assert contents(tmp_path) == {"old": b"kept\n"}


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_no_space_is_told_with_the_file(tmp_path):
    (tmp_path / "log").symlink_to("/dev/full")
    with pytest.raises(OSError, match="No space") as caught:
        append_text(tmp_path / "log", "row\n")
    assert (caught.value.errno, caught.value.filename) == (errno.ENOSPC, str(tmp_path / "log"))


@pytest.mark.skipif(not Path("/dev/full").exists(), reason="needs /dev/full")
def test_standard_output_is_named_too():
    words = [sys.executable, "-m", "leader_selection", "check", "--schema"]
    with Path("/dev/full").open("w") as full:
        done = subprocess.run(words, stdout=full, stderr=subprocess.PIPE, text=True, check=False)
    assert (done.returncode, done.stderr) == (
        1,
        "error: standard output: No space left on device\n",
    )


def test_another_files_error_keeps_its_name_and_a_link_stays_one(tmp_path):
    with pytest.raises(FileNotFoundError, match="input"), naming(tmp_path / "output"):
        (tmp_path / "input").read_text()
    (tmp_path / "link").symlink_to(tmp_path / "target")
    write_text(tmp_path / "link", "new")
    assert (tmp_path / "target").read_text() == "new"
    with pytest.raises(FileExistsError):
        create_text(tmp_path / "target", "other")


@pytest.mark.filterwarnings("ignore:.*is cut short")
@pytest.mark.parametrize(
    ("size", "name"), [(20, "trace.csv"), (15_000, "positions.csv"), (50_000, "overview.png")]
)
@pytest.mark.slow
def test_a_run_names_the_file_and_keeps_its_whole_rows(size, name, tmp_path, capsys):
    (tmp_path / "s.yaml").write_text(TEXT)
    out = tmp_path / "out"
    assert fails(size, "simulate", tmp_path / "s.yaml", "--out", out)
    assert f"error: {out / name}: File too large" in capsys.readouterr().err
    assert not [name for name in contents(out) if name.endswith((".part", ".png"))]
    assert all(data.endswith(b"\n") for data in contents(out).values())
    if size > 20:
        assert len(ls.open_run(out).positions) >= 40


@pytest.mark.parametrize(
    ("command", "name"),
    [
        ("plot", "a.png"),
        ("plot", "a.pdf"),
        ("plot", "a.svg"),
        ("animate", "a.gif"),
        ("export", "b"),
    ],
)
@pytest.mark.slow
def test_a_view_of_a_run_names_its_file_and_keeps_the_old(command, name, tmp_path, capsys):
    force = [] if command == "export" else ["--force"]
    if force:
        (tmp_path / name).write_text("old")
    before = contents(tmp_path)
    assert fails(2000, command, RUNS / "format-1", "--out", tmp_path / name, *force)
    assert f"error: {tmp_path / name}: File too large" in capsys.readouterr().err
    assert contents(tmp_path) == before


@pytest.mark.slow
def test_a_study_names_the_file_and_goes_on_once_there_is_room(tmp_path, capsys):
    (tmp_path / "s.yaml").write_text(TEXT)
    out = tmp_path / "out"
    words = ["compare", tmp_path / "s.yaml", "--strategies", "local", "--seeds", 9, "--jobs", 1]
    assert fails(800, *words, "--out", out)
    error = capsys.readouterr().err
    assert f"error: {out / 'runs.csv'}: File too large" in error
    assert "--resume" in error
    assert set(contents(out)) == {"study.json", "runs.csv"}
    part = (out / "runs.csv").read_text()
    assert (part[-1], part.count("\n") > 2) == ("\n", True)
    assert main(["compare", "--resume", "--out", str(out)]) == 0
    assert (out / "runs.csv").read_text().startswith(part)


def test_a_studys_tables_are_not_lost_to_a_failed_rewrite(tmp_path, capsys):
    out = shutil.copytree(RUNS / "0.2.0-study", tmp_path / "out")
    before = contents(out)
    assert fails(100, "compare", "--resume", "--out", out)
    assert f"error: {out / 'compare.csv'}" in capsys.readouterr().err
    assert contents(out) == before


def test_the_log_of_parameters_names_itself(tmp_path):
    with pytest.raises(OSError, match=r"parameters\.csv"), room(5):
        ParameterLog({"gain": 1.0}, tmp_path).note(0.0, {"gain": 2.0})
    assert not contents(tmp_path)
