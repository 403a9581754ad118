import threading

import pytest

from leader_selection.view import server
from leader_selection.view.page import Page
from testbed.page.browsing import chromium


@pytest.fixture(scope="module")
def browser():
    with chromium() as browser:
        yield browser


@pytest.fixture
def panel_only(monkeypatch):
    """Serve the panel without viser's scene, which takes seconds to load."""
    page = f'<!doctype html><body><div id="root"></div>{server._panel()}'
    monkeypatch.setattr(server, "_page", page.encode)


@pytest.fixture
def serve():
    """A function that serves a source, and returns its address and a function that ends it."""
    ends = []

    def start(source, host="127.0.0.1", port=0, **options):
        page, over = Page(source, host, port), threading.Event()
        thread = threading.Thread(target=page.run, args=(over.is_set,), kwargs=options)
        thread.start()
        ends.append(lambda: (over.set(), thread.join()))
        return page.addresses[0], ends[-1]

    yield start
    for end in ends:
        end()
