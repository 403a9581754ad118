"""A headless Chromium that keeps to this machine, for the tests and the benchmark of the page."""

import contextlib
import io
import shutil
import subprocess

import numpy as np
from PIL import Image
from playwright.sync_api import expect, sync_playwright

PATIENCE = 60_000
"""Milliseconds that any one wait may take. Only a failure ever takes them."""

FLAGS = [
    *("--disable-gpu", "--enable-unsafe-swiftshader", "--disable-quic", "--no-first-run"),
    *("--disable-background-networking", "--disable-component-update", "--disable-sync"),
    "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1, EXCLUDE localhost",
]

expect.set_options(timeout=PATIENCE)


def _installed():
    """Return the system's browser, or None for Playwright's. Ubuntu's may be an empty shell."""
    for path in filter(None, map(shutil.which, ("chromium", "chromium-browser", "google-chrome"))):
        if subprocess.run([path, "--version"], capture_output=True, check=False).returncode == 0:
            return path
    return None


@contextlib.contextmanager
def chromium():
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(executable_path=_installed(), args=FLAGS)
        yield browser
        browser.close()


@contextlib.contextmanager
def tab(browser, address, width=1000, height=640, *, touch=False):
    """Open the page. Afterwards it must have raised nothing, and have asked no other server."""
    viewport = {"width": width, "height": height}
    with browser.new_context(viewport=viewport, has_touch=touch) as context:
        context.set_default_timeout(PATIENCE)
        page, faults, asked = context.new_page(), [], []
        page.on("pageerror", lambda error: faults.append(str(error)))
        page.on("console", lambda m: "Security Policy" in m.text and faults.append(m.text))
        page.on("websocket", lambda socket: asked.append(socket.url))
        context.on("request", lambda request: asked.append(request.url))
        page.goto(address)
        yield page
    assert not faults
    remote = {url.split("/")[2] for url in asked if not url.startswith(("data:", "blob:"))}
    assert remote == {address.split("/")[2]}


def until(page, condition):
    for _ in range(PATIENCE // 50):
        if condition():
            return
        page.wait_for_timeout(50)
    raise AssertionError("it never came")


def insist(page, act, outcome):
    """Do as an operator does whom the page tells to try again, as it may on a busy machine."""
    notice = page.locator("#notice")
    for _ in range(PATIENCE // 3000):
        act()
        with contextlib.suppress(AssertionError):
            return expect(notice).to_contain_text(outcome, timeout=3000)
    raise AssertionError(f"the page says {notice.inner_text()!r}, and never {outcome!r}")


def order(page, name, outcome):
    insist(page, lambda: press(page, name), outcome)


def press(page, name):
    page.get_by_role("button", name=name, exact=True).click()


def find(page, wanted, what):
    """Wait until the scene has pixels for which `wanted(r, g, b)` holds; return their x and y."""
    for _ in range(PATIENCE // 500):
        box = page.locator("#root").bounding_box()  # The layout may not have settled.
        box["height"] -= 60  # The key has the same colours.
        picture = Image.open(io.BytesIO(page.screenshot(clip=box))).convert("RGB")
        rows, columns = np.nonzero(wanted(*np.array(picture, int).transpose(2, 0, 1)))
        if len(rows) > 20:
            return box["x"] + columns, box["y"] + rows
        page.wait_for_timeout(500)
    raise AssertionError(f"the scene never shows {what} in {box}: {picture.getcolors(8)}")


def orange(r, g, b):
    return (r > 190) & (g > 110) & (g < 190) & (b < 70)
