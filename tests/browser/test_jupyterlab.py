import json
import os
import shutil
import sys

import nbformat
import numpy as np
import pytest
from playwright.sync_api import expect

from tests.browser import harness

SETTINGS = {
    "apputils-extension/notification": {"fetchNews": "false", "checkForUpdates": False},
    "notebook-extension/tracker": {"windowingMode": "none"},
}


@pytest.fixture
def lab(tmp_path):
    shutil.copy(harness.ROOT / "notebooks" / "1-first-tour.ipynb", tmp_path)
    for name, values in SETTINGS.items():
        path = tmp_path / "settings" / "@jupyterlab" / f"{name}.jupyterlab-settings"
        path.parent.mkdir(parents=True)
        path.write_text(json.dumps(values))
    folders = {
        "JUPYTERLAB_SETTINGS_DIR": "settings",
        "JUPYTERLAB_WORKSPACES_DIR": "workspaces",
        "JUPYTER_RUNTIME_DIR": "runtime",
    }
    environment = os.environ | {name: str(tmp_path / folder) for name, folder in folders.items()}
    port = harness.free_port()
    command = [sys.executable, "-m", "jupyterlab", "--no-browser", "--allow-root", f"--port={port}"]
    command += [
        "--IdentityProvider.token=test",
        "--expose-app-in-browser",
        "--LabApp.extension_manager=readonly",
    ]
    with harness.running(command, port, cwd=tmp_path, env=environment) as server:
        yield server


def open_notebook(page, lab, name):
    page.goto(f"{lab.url}/lab/tree/{name}?token=test")
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status === 'idle'"
    )


def command(page, name):
    page.evaluate("async (name) => { await jupyterapp.commands.execute(name) }", name)


def test_a_slider_moves_a_plot_in_jupyterlab(browser, lab):
    visitor = harness.Visitor(browser, lab.url, size=(1500, 1000))
    page = visitor.page
    open_notebook(page, lab, "1-first-tour.ipynb")
    page.evaluate("() => { jupyterapp.commands.execute('notebook:run-all-cells') }")
    expect(visitor.verdict).to_contain_text("−1.60")
    visitor.verdict.scroll_into_view_if_needed()
    visitor.plot("Each mode alone")
    before = visitor.plot("Spectrum")[-1]["x"][0]

    visitor.press("damping", "ArrowRight")
    expect(visitor.verdict).to_contain_text("−1.80")
    visitor.plot("Spectrum", lambda layers: np.isclose(layers[-1]["x"][0], before - 0.2))
    visitor.tab("Paths")
    visitor.plot("exp(−1.80 t)")

    visitor.tab("Matrices")
    page.get_by_label("Or paste").fill("A = {-1, -2}; Pi = [-1 0; 1 0];")
    page.get_by_role("button", name="Read the text").click()
    page.get_by_role("button", name="Transpose Pi").click()
    expect(visitor.verdict).to_contain_text("−3.00")
    page.keyboard.press("ArrowUp")  # in the row's menu, and not to the cell above
    visitor.sees("Not opened with these choices")
    page.close()
    # Panel 1.9 asks its CDN for a few style sheets, without which the page still works.
    assert [f for f in visitor.faults if "outside" in f and ".css" not in f] == []


OWN_PAGE = """
import panel as pn, panel_material_ui as pmui
pn.Column("My own words", pn.widgets.Button(name="Plain")).save("plain.html", resources="inline")
pn.Column(pmui.Button(label="Material")).save("material.html")
"""


def test_the_dashboard_survives_a_reload_and_spares_the_users_pages(browser, lab, tmp_path):
    sources = ["import dashboard\ndashboard.show()", OWN_PAGE]
    notebook = nbformat.v4.new_notebook(cells=list(map(nbformat.v4.new_code_cell, sources)))
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, tmp_path / "own.ipynb")
    visitor = harness.Visitor(browser, lab.url, size=(1500, 1000))
    page = visitor.page

    def run_the_cell():
        command(page, "notebook:run-cell")
        expect(visitor.verdict).to_contain_text("−0.100")

    def save_and_reload():
        command(page, "docmanager:save")
        open_notebook(page, lab, "own.ipynb")

    open_notebook(page, lab, "own.ipynb")
    run_the_cell()
    run_the_cell()
    save_and_reload()
    run_the_cell()
    visitor.press("friction", "ArrowRight")
    expect(visitor.verdict).not_to_contain_text("−0.100")

    command(page, "notebook:move-cursor-down")
    command(page, "notebook:run-cell")
    page.close()
    assert "mjlsMaterial" not in (tmp_path / "material.html").read_text()
    reader = harness.Visitor(browser, lab.url)
    reader.page.route("**/plain.html", lambda route: route.fulfill(path=tmp_path / "plain.html"))
    reader.page.goto(f"{lab.url}/plain.html")
    reader.sees("My own words")
    expect(reader.page.get_by_role("button", name="Plain")).to_be_visible()
    reader.page.close()
