"""The manual's links lead somewhere, and its commands are ones that we take."""

import re
import shlex
from collections import Counter
from pathlib import Path

import pytest

from leader_selection.cli.commands import make_parser

ROOT = Path(__file__).parents[1]
DOCS = ROOT / "docs"
PAGES = [ROOT / folder / "README.md" for folder in (".", "benchmarks", "testbed")]
PAGES += sorted(DOCS.rglob("*.md"))
FENCED = re.compile(r"^ *```(\w*)\n(.*?)^ *```", re.DOTALL | re.MULTILINE)
COMMAND = re.compile(r"(?<![\w/.\"-])leader-selection +(?=[a-z-])")
SHELL_WORDS = {"|", "||", "&", "&&", ";", ">", ">>", "<", ")"}

every_page = pytest.mark.parametrize("page", PAGES, ids=lambda page: str(page.relative_to(ROOT)))


def prose(page):
    return FENCED.sub("", page.read_text(encoding="utf-8"))


def anchors(page):
    """Return the anchors that GitHub gives the headings."""
    titles = re.findall(r"^#+ +(.*?) *$", prose(page), re.MULTILINE)
    names = Counter(re.sub(r"[^\w\- ]", "", title.lower()).replace(" ", "-") for title in titles)
    return {f"{name}-{i}" if i else name for name, count in names.items() for i in range(count)}


def links(page):
    """Yield each relative link as it is written, with its file and its anchor."""
    for target in re.findall(r"\]\(([^)\s]+)\)", re.sub(r"`[^`]*`", "", prose(page))):
        if "://" not in target:
            path, _, anchor = target.partition("#")
            yield target, (page.parent / path).resolve() if path else page, anchor


def broken_links(page):
    return [
        target
        for target, file, anchor in links(page)
        if not file.exists() or (anchor and file.suffix == ".md" and anchor not in anchors(file))
    ]


def commands(page):
    """Yield the arguments of each `leader-selection` in a shell block or in backticks."""
    blocks = FENCED.findall(page.read_text(encoding="utf-8"))
    shell = "".join(text for kind, text in blocks if kind in ("sh", "bash")).replace("\\\n", " ")
    spans = (" ".join(span.split()) for span in re.findall(r"`([^`]+)`", prose(page)))
    for whole, lines in ((True, shell.splitlines()), (False, spans)):
        for line in lines:
            for match in COMMAND.finditer(line.partition(" #")[0]):
                lexer = shlex.shlex(line[match.end() :], posix=True, punctuation_chars=True)
                lexer.whitespace_split = True
                words = [*lexer, ";"]
                words = words[: min(words.index(x) for x in SHELL_WORDS & set(words))]
                # A sentence may name a command without its arguments.
                yield words if whole or len(words) > 1 else [*words, "--help"]


def refused_commands(page, capsys):
    parser, refused = make_parser(), []
    for words in commands(page):
        try:
            parser.parse_args(words)
        except SystemExit as end:
            if end.code:
                refused.append(f"{shlex.join(words)}: {capsys.readouterr().err.splitlines()[-1]}")
    return refused


@every_page
def test_links_and_anchors_resolve(page):
    assert broken_links(page) == []


@every_page
def test_commands_parse(page, capsys):
    assert refused_commands(page, capsys) == []


def test_the_checks_find_what_is_wrong(tmp_path, capsys):
    page = tmp_path / "page.md"
    page.write_text(
        "# The `k_p` gain\n[a](#the-k_p-gain) [b](#gain) [c](page.md) [d](gone.md)\n"
        "`leader-selection plot` and `leader-selection\nplod`\n"
        "```sh\n# gain\nleader-selection check --dump > x.yaml  # or --schema\n"
        "cd runs && leader-selection simulate \\\n  --sead 3\nleader-selection plot\n```\n"
    )
    assert broken_links(page) == ["#gain", "gone.md"]
    refused = [text.partition(":")[0] for text in refused_commands(page, capsys)]
    assert refused == ["simulate --sead 3", "plot", "plod --help"]
