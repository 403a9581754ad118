"""The manual's links lead somewhere, its commands are ones that we take, and its site builds."""

import json
import re
import runpy
import shlex
import shutil
import subprocess
import sys
from collections import Counter
from pathlib import Path

import pytest
import yaml

from leader_selection import build_scenario, load_scenario
from leader_selection.cli.commands import make_parser
from leader_selection.protocol.causes import Code
from leader_selection.scenario.dump import dump_scenario
from leader_selection.scenario.reading.keys import json_schema
from leader_selection.scenario.sections.presets import PRESETS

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


@pytest.mark.parametrize("name", ["first-swarm", "turtlebots", "rooms", "drones"])
def test_a_tutorials_files_load_under_the_names_that_it_gives(name, tmp_path):
    shutil.copy(ROOT / "config/maps/rooms.yaml", tmp_path / "office.yaml")
    shutil.copy(ROOT / "config/maps/rooms.png", tmp_path)
    page = DOCS / "tutorials" / f"{name}.md"
    text = page.read_text(encoding="utf-8")
    for block in re.finditer(r"```yaml\n(.*?)```", text, re.DOTALL):
        file = re.findall(r"`(\w+\.yaml)`", text[: block.start()])[-1]
        (tmp_path / file).write_text(block[1], encoding="utf-8")
    (scenario,) = {word for words in commands(page) for word in words if word.endswith(".yaml")}
    assert load_scenario(tmp_path / scenario).size >= 2


def test_every_code_has_one_entry_with_its_meaning_and_its_remedy():
    tables = re.findall(
        r"^\| code \|.*\n.*\n((?:\|.*\n)+)", prose(DOCS / "troubleshooting.md"), re.MULTILINE
    )
    rows = [row.strip("|").split("|") for row in "".join(tables).splitlines()]
    assert sorted(row[0].strip() for row in rows) == sorted(f"`{code}`" for code in Code)
    assert [row for row in rows if len(row) != 3 or not all(map(str.strip, row))] == []


def test_the_public_interface_lists_every_command_extra_and_preset():
    commands = re.findall(r"^    (\w+)", make_parser().format_help(), re.MULTILINE)
    project = (ROOT / "pyproject.toml").read_text(encoding="utf-8")
    extras = project.partition("optional-dependencies]")[2].partition("\n[")[0]
    names = {*commands, *re.findall(r"^(\w+) = ", extras, re.MULTILINE), *PRESETS}
    assert {"home", "docs", "px4-dds"} <= names
    assert names - set(re.findall(r"`([^`]+)`", prose(DOCS / "interface.md"))) == set()


def test_the_reference_of_keys_is_the_tables():
    written = runpy.run_path(str(DOCS / "write_keys.py"))["page"]()
    assert (DOCS / "keys.md").read_text(encoding="utf-8") == written, "run docs/write_keys.py"


def test_the_reference_has_a_row_for_every_key_of_the_schema():
    names = set()

    def note(part):
        names.update(part.get("properties", ()))
        return part

    json.loads(json_schema(), object_hook=note)
    page = (DOCS / "keys.md").read_text(encoding="utf-8")
    assert {"agents", "k_p", "park", "height"} <= names
    assert names == set(re.findall(r"^(?:\| |## )`(?:[\w.]+\.)?(\w+)`", page, re.MULTILINE))


def test_a_default_that_the_reference_states_is_the_loaders():
    def pairs(schema, dumped, place):
        """Yield each key that a dump holds, with its stated default and its value."""
        for form in (schema, *schema.get("anyOf", ())):
            for name, inner in form.get("properties", {}).items():
                stated = re.search(r"Default: `([^`]*)`\.$", inner["description"])
                if isinstance(dumped.get(name), dict):
                    yield from pairs(inner, dumped[name], f"{place}{name}.")
                elif stated and name in dumped:
                    yield place + name, yaml.safe_load(stated[1]), dumped[name]

    robots = {"scan": {}, "battery": {}, "sightings": {}}
    dumped = yaml.safe_load(dump_scenario(build_scenario(agents=3, robots=robots)))
    found = list(pairs(json.loads(json_schema()), dumped, ""))
    assert len(found) > 30
    assert [row for row in found if row[1] != row[2]] == []


def build_site(root, pages):
    """Build a small manual as `make docs` builds ours. Return the exit status and the warnings."""
    shutil.copytree(DOCS / "site", root / "docs" / "site")
    shutil.copy(DOCS / "conf.py", root / "docs")
    pages = {
        "README.md": "# Front\n[The manual](docs/README.md)\n",
        "docs/README.md": "# Index\n\n## Pages\n\n[Gains](gains.md)\n",
        "docs/gains.md": "# Gains\n\n## The `k_p` gain\n\nOverdamped.\n",
        "config/a.yaml": "agents: 3\n",
    } | pages
    for name, text in pages.items():
        (root / name).parent.mkdir(exist_ok=True)
        (root / name).write_text(text)
    words = re.search(r"sphinx-build (.*)", (ROOT / "Makefile").read_text())[1].split()
    done = subprocess.run(
        [sys.executable, "-m", "sphinx", *words],
        cwd=root,
        capture_output=True,
        text=True,
        check=False,
    )
    return done.returncode, done.stderr


@pytest.mark.slow
def test_a_sound_manual_builds_and_can_be_searched(tmp_path):
    front = "# Front\n[a](docs/gains.md#the-k_p-gain) [b](config) [c](config/a.yaml)\n"
    assert build_site(tmp_path, {"README.md": front}) == (0, "")
    site = tmp_path / "build" / "docs"
    assert 'href="docs/gains.html#the-k-p-gain"' in (site / "index.html").read_text()
    assert "a.yaml" in (site / "config" / "index.html").read_text()
    assert "overdamp" in (site / "searchindex.js").read_text()


@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "text", "culprit"),
    [
        ("README.md", "[a](docs/gone.md)", "gone"),
        ("README.md", "[a](docs/gains.md#gone)", "gone"),
        ("README.md", "[a](#gone)", "gone"),
        ("README.md", "![a](gone.png)", "gone.png"),
        ("README.md", "[a](docs/gains)", "docs/gains"),
        ("docs/unlisted.md", "", "unlisted"),
    ],
)
def test_a_broken_link_or_an_unlisted_page_fails_the_site(name, text, culprit, tmp_path):
    status, warnings = build_site(tmp_path, {name: f"# Title\n\n{text}\n"})
    assert status == 1
    assert culprit in warnings
