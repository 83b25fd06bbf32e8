"""A real server in a folder of its own, and Chromium."""

import os
import shutil
import signal
import subprocess
import sys
from urllib.parse import urlsplit

import pytest
from playwright.sync_api import expect, sync_playwright

PATIENCE = 120_000  # milliseconds; the first answer may have to wait for the engine to compile


class Server:
    def __init__(self, folder, *words):
        self.folder = folder
        command = [sys.executable, "-m", "corrofleet", "serve", "--no-browser", *words]
        self._log = folder.with_name(f"{folder.name}.log")
        with self._log.open("w") as log:
            self.process = subprocess.Popen(
                command, cwd=folder, stdout=subprocess.PIPE, stderr=log, text=True
            )
        self.address = self.process.stdout.readline().strip()
        assert self.address.startswith("http://127.0.0.1:"), self._log.read_text()
        parts = urlsplit(self.address)
        self.port, self.root, self.secret = (
            parts.port,
            f"http://{parts.netloc}",
            parts.query.rpartition("=")[2],
        )

    def stop(self):
        self.process.send_signal(signal.SIGINT if os.name == "posix" else signal.SIGTERM)
        self.process.communicate(timeout=30)
        assert 'File "' not in (log := self._log.read_text()), log


@pytest.fixture(scope="session")
def browser():
    if not (chromium := shutil.which("chromium") or shutil.which("google-chrome")):
        pytest.skip("Chromium is not installed")
    expect.set_options(timeout=PATIENCE)
    with sync_playwright() as playwright:
        yield playwright.chromium.launch(executable_path=chromium, args=["--disable-background-networking"])


@pytest.fixture
def folder(tmp_path):
    (path := tmp_path / "work").mkdir()
    return path


@pytest.fixture
def serve(folder):
    servers = []
    yield lambda *words: servers.append(Server(folder, *words)) or servers[-1]
    for server in servers:
        if server.process.poll() is None:
            server.stop()


@pytest.fixture
def visit(browser):
    """Open a server's address. Whatever the test does, the page may ask nothing of any other, and raise no error."""
    # The page's own policy is switched off, so that it is the page that is tested.
    context = browser.new_context(viewport={"width": 1366, "height": 768}, bypass_csp=True)
    context.set_default_timeout(PATIENCE)
    roots, strays, errors = ["blob:", "data:"], [], []
    context.route(
        lambda url: not url.startswith(tuple(roots)),
        lambda route: (strays.append(route.request.url), route.abort()),
    )

    def open_page(server, address=None):
        roots.extend([f"{server.root}/", f"ws://127.0.0.1:{server.port}/"])
        page = context.new_page()
        page.on("pageerror", lambda error: errors.append(error))
        page.on("websocket", lambda socket: socket.url.startswith(tuple(roots)) or strays.append(socket.url))
        page.goto(address or server.address)
        page.wait_for_function("window.did_handshake")
        return page

    yield open_page
    context.close()
    assert not strays and not errors
