"""`figures`, `plot`, `animate` and `export`: the paper's figures, and views of a stored folder."""

import argparse
from collections.abc import Iterator
from contextlib import contextmanager
from pathlib import Path
from tempfile import TemporaryDirectory

from leader_selection.cli.options import Commands, add_out, add_scenario
from leader_selection.cli.progress import check_and_warn, progress_bar
from leader_selection.cli.simulate import add_model
from leader_selection.errors import InputError
from leader_selection.report.widths import SUFFIXES, inches, require_suffix
from leader_selection.scenario.load import load_scenario
from leader_selection.writing import naming

_FORCE = "replace the file if it exists"


def add_commands(commands: Commands) -> None:
    """Add the four commands."""
    text = "Draw the paper's Figures 2 and 3, as PNG and PDF."
    parser = commands.add_parser("figures", help=text, description=text)
    add_scenario(parser)
    parser.add_argument("--seed", type=int, help="for everything that is drawn at random")
    add_model(parser, "ideal")
    add_out(parser)
    parser.set_defaults(run=_figures)
    _add_plot(commands)
    for name, run, text, kind, default in (
        ("animate", _animate, "Draw a run as a GIF.", "a .gif file", "swarm.gif"),
        ("export", _export, "Write a run as a rosbag2 in MCAP form.", "a new folder", "bag"),
    ):
        parser = commands.add_parser(name, help=text, description=text)
        parser.add_argument("folder", type=Path, metavar="RUN", help="the output folder of a run")
        parser.add_argument(
            "--out", type=Path, metavar="PATH", help=f"{kind} (default: RUN/{default})"
        )
        if name != "export":
            parser.add_argument("--force", action="store_true", help=_FORCE)
        parser.set_defaults(run=run)


def _add_plot(commands: Commands) -> None:
    text = "Draw a run or a study again, as PNG, PDF or SVG."
    parser = commands.add_parser("plot", help=text, description=text)
    parser.add_argument("folder", type=Path, metavar="DIR", help="the folder of a run or a study")
    parser.add_argument(
        "--out",
        type=Path,
        metavar="PATH",
        help="a .png, .pdf or .svg file (default: DIR/overview.png, compare.png or vary-KEY.png)",
    )
    parser.add_argument(
        "--width",
        help="as printed: column (3.5in), page (7.16in), or a length such as 88mm or 252pt",
    )
    parser.add_argument("--key", help="draw a study against this varied key")
    parser.add_argument("--force", action="store_true", help=_FORCE)
    parser.set_defaults(run=_plot)


def _figures(arguments: argparse.Namespace) -> None:
    from leader_selection.report import paper
    from leader_selection.report.errors import Chunk
    from leader_selection.report.folder import create_folder
    from leader_selection.report.run import from_chunks
    from leader_selection.report.style import save
    from leader_selection.sim.runner import run

    scenarios = [
        load_scenario(arguments.scenario, strategy=strategy, seed=arguments.seed)
        for strategy in paper.STRATEGIES
    ]
    if not 1 <= len(scenarios[0].graph.cycle) <= paper.MOST_GRAPHS:
        raise InputError(
            f"{arguments.scenario}: Figure 2 shows from 1 to {paper.MOST_GRAPHS} given graphs; "
            "use a scenario with graph.type, graph.edges or a shorter graph.cycle"
        )
    check_and_warn(scenarios[0], arguments.model)
    folder = create_folder(arguments.out)
    runs = []
    with progress_bar(len(scenarios), "runs") as bar:
        for scenario in scenarios:
            chunks: list[Chunk] = []
            summary = run(scenario, arguments.model, listener=chunks.append)
            runs.append(from_chunks(scenario, summary, chunks))
            bar.update()
    figures = {"figure2": paper.figure_2(scenarios[0]), "figure3": paper.figure_3(runs)}
    for name, figure in figures.items():
        for suffix in ("png", "pdf"):
            save(figure, folder / f"{name}.{suffix}")
    print(f"Figures 2 and 3 are in {folder}")


def _plot(arguments: argparse.Namespace) -> None:
    from leader_selection.api import plot
    from leader_selection.report.run import require_run
    from leader_selection.report.study.files import figure_name
    from leader_selection.study.folder import is_study

    inches(arguments.width)
    if not (study := is_study(arguments.folder)):
        require_run(arguments.folder)
    default = figure_name(arguments.key) if study else "overview.png"
    with _output(arguments, default, SUFFIXES) as path:
        plot(arguments.folder, key=arguments.key, width=arguments.width, out=path)


def _animate(arguments: argparse.Namespace) -> None:
    from leader_selection.report.animation import frame_instants, write_gif
    from leader_selection.report.overview import DETAIL
    from leader_selection.report.run import read_run, require_run

    require_run(arguments.folder)
    with _output(arguments, "swarm.gif", (".gif",)) as path:
        run = read_run(arguments.folder, DETAIL)
        if not len(run.positions) or not len(run.trace["time"]):
            raise InputError(f"{arguments.folder} holds no tick; name a run that got under way")
        with progress_bar(len(frame_instants(run)), "frames") as bar:
            write_gif(run, path, bar.update)


def _export(arguments: argparse.Namespace) -> None:
    from leader_selection.report.bag import write_bag
    from leader_selection.report.run import require_run

    require_run(arguments.folder)
    with _output(arguments, "bag", ()) as path:
        write_bag(arguments.folder, path)


@contextmanager
def _output(
    arguments: argparse.Namespace, default: str, suffixes: tuple[str, ...]
) -> Iterator[Path]:
    """Yield a path to write to, and move it into place once it is whole. No suffix: a folder."""
    path: Path = arguments.out or arguments.folder / default
    if suffixes:
        require_suffix(path, suffixes)
    try:
        replaceable = bool(suffixes) and path.is_file()
        if (path.exists() or path.is_symlink()) and not (replaceable and arguments.force):
            remedy = ", or replace it with --force" if replaceable else ""
            raise InputError(f"{path} exists; name another with --out{remedy}")
        path.parent.mkdir(parents=True, exist_ok=True)
        scratch = TemporaryDirectory(prefix=".part-", dir=path.parent)
    except OSError as error:
        raise InputError(
            f"cannot write in {path.parent}: {error.strerror}; name another place with --out"
        ) from error
    with scratch as directory, naming(path, Path(directory)):
        draft = Path(directory, path.name)
        yield draft
        draft.replace(path)
    print(f"Wrote {path}")
