"""A real server and a real Chromium, on this machine only. The benchmarks use them too."""

import os
import shutil
import socket
import subprocess
import sys
import tempfile
import time
from contextlib import contextmanager
from pathlib import Path
from types import SimpleNamespace
from urllib.parse import urlsplit

import psutil
from playwright.sync_api import expect, sync_playwright

ROOT = Path(__file__).parents[2]
# CI names the command of a wheel that it has installed elsewhere.
COMMAND = os.environ.get("MJLS_LAB") or shutil.which("mjls-lab", path=Path(sys.executable).parent)
PATIENCE = int(os.environ.get("PATIENCE_MS", 60_000))  # generous, for busy machines
expect.set_options(timeout=PATIENCE)

_OFFLINE = ("--no-proxy-server", "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE localhost")

_PLOTS = """() => {
  const plots = {}
  for (const document of window.Bokeh?.documents ?? []) for (const model of document.all_models) {
    if (model.type !== "Figure" || !Bokeh.index.find_one(model)?.el.checkVisibility()) continue
    const plain = (x) => typeof x === "object" && x !== null ? Array.from(x, plain) : x
    plots[model.title.text] = model.renderers.map((layer) => Object.fromEntries(
      Object.entries(layer.data_source?.data ?? {}).map(([key, data]) => [key, plain(data)])))
  }
  return plots
}"""


def find_chromium():
    """That of $CHROMIUM, or else one on the PATH. The headless shell is the quickest."""
    names = ["chromium-headless-shell", "chromium", "chromium-browser", "google-chrome"]
    return next(filter(None, map(shutil.which, [os.environ.get("CHROMIUM", ""), *names])), None)


def free_port():
    with socket.socket() as probe:
        probe.bind(("127.0.0.1", 0))
        return probe.getsockname()[1]


@contextmanager
def running(command, port, **options):
    """A server process, from when it listens. `.log()` is its output so far."""
    with tempfile.TemporaryDirectory() as folder:
        path = Path(folder, "log")
        with path.open("w") as log:
            process = subprocess.Popen(command, stdout=log, stderr=log, **options)
        try:
            deadline = time.monotonic() + PATIENCE / 1000
            while not _listens(port):
                if process.poll() is not None or time.monotonic() > deadline:
                    raise RuntimeError(f"The server did not start:\n{path.read_text()}")
                time.sleep(0.1)
            yield SimpleNamespace(
                url=f"http://localhost:{port}", pid=process.pid, log=path.read_text
            )
        finally:
            if process.poll() is None:
                for part in [*psutil.Process(process.pid).children(recursive=True), process]:
                    part.kill()
            process.wait()


def mjls_lab(*arguments, **options):
    port = free_port()
    return running([COMMAND, "--port", str(port), *arguments], port, **options)


def panel_serve(*arguments):
    port = free_port()
    command = [sys.executable, "-W", "default::DeprecationWarning", "-m", "panel", "serve"]
    return running(
        [*command, *arguments, "--address", "127.0.0.1", "--port", str(port)], port, cwd=ROOT
    )


def _listens(port):
    with socket.socket() as probe:
        return probe.connect_ex(("127.0.0.1", port)) == 0


@contextmanager
def chromium(*flags):
    with sync_playwright() as playwright:
        browser = playwright.chromium.launch(
            executable_path=find_chromium(), args=[*_OFFLINE, *flags]
        )
        try:
            yield browser
        finally:
            browser.close()


class Visitor:
    """One tab, of a profile or in a new one. It keeps console errors and outside requests."""

    def __init__(self, browser_or_profile, url, size=(1366, 768)):
        self.url, self.faults = url, []
        self.page = browser_or_profile.new_page()
        self.page.set_viewport_size({"width": size[0], "height": size[1]})
        self.page.set_default_timeout(PATIENCE)
        self.page.on("pageerror", lambda error: self.faults.append(str(error)))
        self.page.on("console", lambda line: line.type == "error" and self.faults.append(line.text))
        self.page.on("request", self._note_if_outside)

    def _note_if_outside(self, request):
        if urlsplit(request.url).hostname not in ("localhost", None):
            self.faults.append(f"outside request: {request.url}")

    @property
    def verdict(self):
        return self.page.locator(".verdict")

    def open(self, query="", path="/app"):
        self.page.goto(f"{self.url}{path}?{query}")
        expect(self.verdict).not_to_contain_text("Computing")
        return self

    def slider(self, label):
        return self.page.get_by_role("slider", name=label).first

    def press(self, label, key, times=1):
        for _ in range(times):
            self.slider(label).press(key)

    def choose(self, label, option):
        self.page.get_by_role("combobox", name=label).first.click()
        self.page.locator("li.MuiMenuItem-root", has_text=option).first.click()

    def tab(self, title):
        self.page.get_by_role("tab", name=title).click()

    def sees(self, words):
        expect(self.page.get_by_text(words).first).to_be_visible()

    def plots(self):
        """The data of each layer of each plot on the page, by title."""
        return self.page.evaluate(_PLOTS)

    def plot(self, title, condition=lambda layers: True):
        """Wait for the plot whose title holds `title` to meet `condition`; return its layers."""
        deadline = time.monotonic() + PATIENCE / 1000
        while True:
            plots = self.plots()
            for name, layers in plots.items():
                if title in name and condition(layers):
                    return layers
            assert time.monotonic() < deadline, f"No such {title!r} among {list(plots)}"
            self.page.wait_for_timeout(50)
