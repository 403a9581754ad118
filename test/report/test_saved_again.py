"""Output folders whose CSV files were cut short, or saved again by a spreadsheet."""

import json
import re
import shutil
from pathlib import Path

import numpy as np
import pytest

from leader_selection import InputError, InputWarning, build_scenario, open_run, plot
from leader_selection.cli import main
from leader_selection.protocol.causes import Cause, Code
from leader_selection.report.recorder import Recorder
from leader_selection.report.sample import Sample

pytestmark = pytest.mark.filterwarnings("error::leader_selection.InputWarning")

STORED = Path(__file__).parents[1] / "runs" / "format-1"
FILES = ("trace.csv", "positions.csv", "alive.csv", "held.csv", "way.csv")


@pytest.fixture
def folder(tmp_path):
    """A run with rows in every file, and a monitor that missed some ticks."""
    recorder = Recorder(build_scenario(agents=2, rate=20, duration=5), tmp_path)
    still, slots = [(0.0, 0.0, 0.0)] * 2, [(0.0, 0.0, 0.0), (1.25, 0.0, 0.0)]
    for tick in (tick for tick in range(100) if tick % 7 != 3):
        alive, way = [True, not 20 < tick < 50], ((0.5, 0.0, 0.0), (1.0, 2.5, 0.0)) * (tick < 60)
        sample = Sample(tick / 20, 0, 1, (0.5, 0.0, 0.0), 0, alive, slots, slots, still, still)
        recorder.add(
            sample._replace(held={0: Cause(Code.STUCK)} if 30 < tick < 70 else {}, way=way)
        )
    recorder.close(20.0, {"model": "live"})
    return tmp_path


def contents(run):
    ways = [x for time, points in run.ways for x in (time, *points.ravel())]
    arrays = (*run.trace.values(), run.positions, run.headings, run.alive, run.held, ways)
    return np.concatenate([np.ravel(array) for array in arrays]).tolist()


def save_again(folder, change):
    for name in FILES:
        data = change((folder / name).read_text())
        (folder / name).write_bytes(data if isinstance(data, bytes) else data.encode())


def german(text):
    return text.replace(",", ";").replace(".", ",")


def without_last_row(path):
    path.write_text("".join(path.read_text().splitlines(keepends=True)[:-1]))


def test_the_summary_counts_the_rows_of_each_file(folder):
    rows = {name: (folder / name).read_text().count("\n") - 1 for name in FILES}
    assert open_run(folder).summary["rows"] == rows
    assert min(rows.values()) >= 2


@pytest.mark.parametrize("name", FILES)
@pytest.mark.parametrize("in_mid_row", [True, False])
def test_a_file_that_was_cut_short_is_named(folder, name, in_mid_row):
    if in_mid_row:
        (folder / name).write_bytes((folder / name).read_bytes()[:-3])
    else:
        without_last_row(folder / name)
    with pytest.warns(InputWarning, match=f"{name} is cut short") as caught:
        run = open_run(folder)
    assert run.damage == tuple(str(warning.message) for warning in caught)
    assert len(run.damage) == 1
    assert any("cut short" in " ".join(text.get_text().split()) for text in plot(run).texts)


@pytest.mark.parametrize("name", FILES[:2])
@pytest.mark.parametrize("live", [True, False])
def test_a_cut_shows_also_in_a_run_of_the_first_release(folder, name, live):
    if live:
        summary = json.loads((folder / "summary.json").read_text())
        del summary["rows"]
        (folder / "summary.json").write_text(json.dumps(summary))
    else:
        folder = Path(shutil.copytree(STORED, folder / "old"))
    assert open_run(folder).damage == ()
    without_last_row(folder / name)
    with pytest.warns(InputWarning, match=f"{name} is cut short"):
        open_run(folder)


def test_a_file_that_is_missing_or_empty_is_named(folder):
    (folder / "held.csv").unlink()
    with pytest.warns(InputWarning, match="held.csv is missing"):
        open_run(folder)
    (folder / "trace.csv").write_text("")
    with pytest.warns(InputWarning), pytest.raises(InputError, match=r"trace\.csv is empty"):
        open_run(folder)


@pytest.mark.slow
@pytest.mark.parametrize("words", [["plot", "--force"], ["export"]])
def test_a_command_warns_of_the_cut_and_goes_on(folder, words, capsys):
    without_last_row(folder / "positions.csv")
    assert main([*words, str(folder)]) == 0
    assert re.fullmatch(r"warning: \S+positions.csv is cut short, .*\n", capsys.readouterr().err)


@pytest.mark.parametrize(
    "change",
    [
        lambda text: text.replace("\n", "\r\n").encode("utf-8-sig"),
        lambda text: text.replace("\n", "\r"),
        lambda text: text.encode("utf-16"),
        str.upper,
        lambda text: re.sub(r"[^,\n]+", r'"\g<0>"', text),
        lambda text: re.sub(r"(-?\d+)\.(\d+(e-\d+)?)", r'"\1,\2"', text),
        lambda text: "My run\n\n" + text + ",,,\n\n",
    ],
)
def test_other_spellings_give_the_same_numbers(folder, change):
    before = contents(open_run(folder))
    save_again(folder, change)
    assert contents(open_run(folder)) == before


@pytest.mark.parametrize(
    ("change", "words"),
    [
        (german, "semicolons"),
        (lambda text: "sep=;\n" + text.replace(",", ";"), "semicolons"),
        (lambda text: german(text).replace(";", "\t").encode("utf-16"), "tabs"),
    ],
)
def test_semicolons_and_decimal_commas_are_read_and_named(folder, change, words):
    before = contents(open_run(folder))
    save_again(folder, change)
    with pytest.warns(InputWarning, match=f"way.csv: saved with {words}"):
        assert contents(open_run(folder)) == before


@pytest.mark.parametrize(("cell", "found"), [("#DIV/0!", "'#DIV/0!'"), ("", "nothing")])
def test_a_cell_without_a_number_is_named_by_line_and_column(folder, cell, found):
    lines = (folder / "positions.csv").read_text().splitlines()
    cells = lines[6].split(",")
    lines[6] = ",".join([*cells[:3], cell, *cells[4:]])
    (folder / "positions.csv").write_text("\n".join(["My run", *lines, ""]))
    with pytest.raises(InputError, match=f"line 8 has {found} for the number y"):
        open_run(folder)


def test_commands_are_not_dropped_in_silence(folder):
    save_again(folder, lambda text: text.replace("command_turn", "turn"))
    with pytest.warns(InputWarning, match="positions.csv has no column command_turn"):
        assert open_run(folder).commands is None


def test_a_point_that_may_part_thousands_is_not_guessed(folder):
    save_again(folder, lambda text: german(text).replace("1,250000000", "1.250"))
    with pytest.warns(InputWarning), pytest.raises(InputError, match=r"1234.*with semicolons"):
        open_run(folder)
