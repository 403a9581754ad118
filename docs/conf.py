"""Sphinx builds the manual's site from the Markdown that a git host shows: run `make docs`."""

import html
import os
import re
import shutil
from pathlib import Path

from docutils import nodes
from sphinx import addnodes
from sphinx.util import logging

ROOT = Path(__file__).resolve().parents[1]
INDEX = "docs/README"

project = html_title = "leader_selection"
extensions = ["myst_parser"]
root_doc = "README"
include_patterns = ["README.md", "docs/**", "benchmarks/**", "testbed/**"]
exclude_patterns = [".*", "build", "install", "log", "runs"]  # Not even to be walked.
myst_enable_extensions = ["tasklist"]
myst_heading_anchors = 6
smartquotes = False
highlight_language = "none"
html_theme = "furo"
html_static_path = ["site"]
html_css_files = ["manual.css"]
html_show_copyright = html_copy_source = html_use_index = False

_linked_folders = set()


def _in_repository(page, target):
    """Return the path from the root of what a link on `page` names."""
    return Path(os.path.normpath(Path(page).parent / target)).as_posix()


def add_sidebar(app, page, source):
    """Give the front page the index's tables as its contents. A page that they lack fails."""
    if page != root_doc:
        return
    listed = {root_doc, INDEX}
    source[0] += f"\n```{{toctree}}\n:hidden:\n{INDEX}\n```\n"
    for part in (ROOT / f"{INDEX}.md").read_text(encoding="utf-8").split("\n## ")[1:]:
        links = re.findall(r"\]\(([^):]+)\.md\)", part)
        pages = [
            x for x in dict.fromkeys(_in_repository(INDEX, x) for x in links) if x not in listed
        ]
        listed.update(pages)
        lines = ["```{toctree}", ":hidden:", f":caption: {part.splitlines()[0]}", *pages, "```\n"]
        source[0] += "\n".join(lines)


def link_folders(app, doctree):
    """Lead a link to a folder to its listing, and refuse a path that only Sphinx would find."""
    for link in list(doctree.findall(addnodes.pending_xref)):
        target = link["reftarget"]
        if link["refdomain"] == "doc":
            continue
        folder = _in_repository(app.env.docname, target)
        if (ROOT / folder).is_dir():
            _linked_folders.add(folder)
        else:
            logging.getLogger(__name__).warning("no such file: %s", target, location=link)
        link.replace_self(nodes.reference("", "", *link.children, refuri=f"{target}/index.html"))


def list_folders(app):
    """Copy the files of each linked folder into the site, and yield a page that lists them."""
    for folder in sorted(_linked_folders):
        Path(app.outdir, folder).mkdir(parents=True, exist_ok=True)
        items = ""
        for file in sorted(filter(Path.is_file, (ROOT / folder).iterdir())):
            shutil.copy(file, Path(app.outdir, folder))
            items += '<li><a href="{0}">{0}</a></li>'.format(html.escape(file.name))
        body = f"<h1>{html.escape(folder)}/</h1><ul>{items}</ul>"
        yield f"{folder}/index", {"title": folder, "body": body}, "page.html"


def add_front_door(app, error):
    """A web server looks for index.html."""
    if not error:
        shutil.copy(Path(app.outdir, f"{root_doc}.html"), Path(app.outdir, "index.html"))


def setup(app):
    """Read from the repository's root, so that links out of docs/ work as they do on a git host."""
    app.srcdir = app.srcdir.parent
    # Read every page each time: a change to one can break a link on another.
    app.connect("env-get-outdated", lambda _app, env, *_changes: env.found_docs)
    app.connect("source-read", add_sidebar)
    app.connect("doctree-read", link_folders)
    app.connect("html-collect-pages", list_folders)
    app.connect("build-finished", add_front_door)
