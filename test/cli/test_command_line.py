"""What all commands share: the version, numbers in options, `--out`, and Ctrl-C."""

import shutil
import subprocess
import sys
import tempfile
import xml.etree.ElementTree as ET
from pathlib import Path

import pytest

from leader_selection.cli import main

ROOT = Path(__file__).parents[2]


def test_the_version_is_the_packages(capsys):
    with pytest.raises(SystemExit, match="0"):
        main(["--version"])
    version = ET.parse(ROOT / "package.xml").findtext("version")
    assert capsys.readouterr().out == f"leader-selection {version}\n"


@pytest.mark.parametrize(
    ("words", "remedy"),
    [
        ("simulate --duration 1,5", "not a decimal comma: 1.5"),
        ("compare --duration 1,5", "not a decimal comma: 1.5"),
        ("swarm --deadline 1,5", "not a decimal comma: 1.5"),
        ("formation line 0,5", "not a decimal comma: 0.5"),
        ("simulate --duration 5s", "with no unit"),
        ("simulate --seed 1,000", "one whole number"),
    ],
)
def test_an_option_that_is_no_number_gets_its_remedy(words, remedy, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(words.split())
    assert remedy in capsys.readouterr().err


# Root may write anywhere, so it becomes somebody else: after the imports, which only it may read.
AS_A_USER = """
import os, sys
import leader_selection.api, leader_selection.report.animation, leader_selection.report.overview
from leader_selection.cli import main
for words in sys.argv[1:]:
    main([*words.split(), "--out", os.devnull])
os.geteuid() or os.seteuid(65534)
for words in sys.argv[1:]:
    out = {"plot": "/x.png", "animate": "/x.gif", "export": "/x"}.get(words.split()[0], "")
    print(*(main([*words.split(), "--out", place + out]) for place in ("locked", "locked/new")))
"""


@pytest.mark.slow
def test_a_folder_that_cannot_be_written_is_bad_input():
    commands = [f"{name} swarm.yaml" for name in ("simulate", "compare", "figures")]
    commands += [f"{name} run" for name in ("plot", "animate", "export")]
    with tempfile.TemporaryDirectory() as name:  # Others may not enter pytest's own.
        shutil.copytree(ROOT / "test" / "runs" / "format-1", Path(name, "run"))
        Path(name, "swarm.yaml").write_text("agents: 3\nduration: 0.1")
        Path(name, "locked").mkdir(0o555)
        for path in (Path(name), *Path(name).rglob("*")):
            path.chmod(0o555)
        command = [sys.executable, "-c", AS_A_USER, *commands]
        done = subprocess.run(command, cwd=name, capture_output=True, text=True, check=False)
    assert done.stdout.split() == ["2"] * 12, done.stderr
    assert done.stderr.count("Permission denied; name another") == 12


# The signal comes as a module is looked for, inside a library's `except`, or in a finaliser.
INTERRUPTED = """
import signal, sys
signal.signal(signal.SIGINT, signal.default_int_handler)
module, how = sys.argv.pop(), sys.argv.pop()
class Dying:
    def __del__(self):
        signal.raise_signal(signal.SIGINT)
class Finder:
    def find_spec(self, name, *_):
        if name == module:
            sys.meta_path.remove(self)
            try:
                Dying() if how == "finaliser" else signal.raise_signal(signal.SIGINT)
            except KeyboardInterrupt:
                if how != "caught":
                    raise
sys.meta_path.insert(0, Finder())
from leader_selection.cli import main
sys.exit(main())
"""


@pytest.mark.slow
@pytest.mark.parametrize(
    ("how", "module"),
    [
        ("plain", "leader_selection.cli.interrupt"),
        ("plain", "argparse"),
        ("plain", "numpy.linalg"),
        ("caught", "yaml"),
        ("finaliser", "yaml"),
    ],
)
def test_ctrl_c_during_an_import_is_one_line(how, module):
    command = [sys.executable, "-c", INTERRUPTED, "check", "paper", how, module]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (1, "interrupted\n")


def test_ctrl_c_while_python_shuts_down_is_quiet():
    code = (
        "import atexit, signal, sys; from leader_selection.cli import main;"
        "signal.signal(signal.SIGINT, signal.default_int_handler);"
        "atexit.register(signal.raise_signal, signal.SIGINT); sys.exit(main())"
    )
    command = [sys.executable, "-c", code, "check", "--schema"]
    done = subprocess.run(command, capture_output=True, text=True, check=False)
    assert (done.returncode, done.stderr) == (0, "")
