"""The explorer as real ipywidgets, in a JupyterLab of the test's own."""

import json
import os
import secrets
import subprocess
import sys
import time

import nbformat
import pytest

CELL = """import epimodels as em
sir = em.Model(
    flows=[em.Flow("S", "I", "beta*S*I/1000", infection=True), em.Flow("I", "R", "gamma_I*I")],
    infected=["I"],
    parameters={"beta": 0.3125, "gamma_I": 0.1},
    initial={"S": 999, "I": 1},
    labels={"beta": "costs $1 or $2 <b>", "I": "worth $3 or $4 <b>"},
)
em.explore(sir, 160, beta=(0, 1), gamma_I=(0.05, 0.5))"""
SETTINGS = {
    "@jupyterlab/apputils-extension:notification": {"fetchNews": "false", "checkForUpdates": False}
}
OPTIONS = (
    "--no-browser",
    "--expose-app-in-browser",
    "--ServerApp.ip=127.0.0.1",
    "--ServerApp.port=0",
    "--ServerApp.allow_root=True",
    "--LabApp.news_url=None",
    "--LabApp.check_for_updates_class=jupyterlab.NeverCheckForUpdate",
    "--LabApp.extension_manager=readonly",
)


@pytest.fixture
def lab(browser, tmp_path):
    """The address of a notebook that holds CELL."""
    pytest.importorskip("jupyterlab")
    notebook = nbformat.v4.new_notebook(cells=[nbformat.v4.new_code_cell(CELL)])
    notebook.metadata.kernelspec = {"name": "python3", "display_name": "Python 3"}
    nbformat.write(notebook, tmp_path / "sliders.ipynb")
    folders = ("JUPYTER_CONFIG", "JUPYTER_DATA", "JUPYTER_RUNTIME", "JUPYTERLAB_WORKSPACES")
    own = {f"{name}_DIR": str(tmp_path / name) for name in (*folders, "JUPYTERLAB_SETTINGS")}
    own |= {"IPYTHONDIR": str(tmp_path / "ipython"), "JUPYTER_TOKEN": secrets.token_hex()}
    for plugin, settings in SETTINGS.items():
        path = tmp_path / "JUPYTERLAB_SETTINGS" / f"{plugin.replace(':', '/')}.jupyterlab-settings"
        path.parent.mkdir(parents=True)
        path.write_text(json.dumps(settings))
    with (tmp_path / "lab.log").open("w") as log:
        command = [sys.executable, "-m", "jupyterlab", *OPTIONS]
        server = subprocess.Popen(command, cwd=tmp_path, env=os.environ | own, stderr=log)
    try:
        port = wait_for_port(server, tmp_path)
        yield f"http://127.0.0.1:{port}/lab/tree/sliders.ipynb?token={own['JUPYTER_TOKEN']}"
    finally:
        server.terminate()  # it shuts its kernel down first
        server.wait(60)


def wait_for_port(server, folder):
    deadline = time.monotonic() + 120
    while server.poll() is None and time.monotonic() < deadline:
        time.sleep(0.2)
        if "is running at" in (folder / "lab.log").read_text():
            return json.loads(next(folder.glob("*/jpserver-*.json")).read_text())["port"]
    pytest.fail(f"JupyterLab did not start:\n{(folder / 'lab.log').read_text()}")


def test_a_real_slider_moves_the_readout(lab, page, problems):
    from playwright.sync_api import expect

    def reads(locator, text):
        expect(locator).to_have_text(text, timeout=120_000)

    page.goto(lab)
    page.wait_for_function(
        "window.jupyterapp?.shell.currentWidget?.sessionContext?.session?.kernel?.status == 'idle'",
        timeout=180_000,
    )
    page.evaluate("jupyterapp.commands.execute('notebook:run-all-cells')")
    root = page.locator(".em-live")
    r0, beta = root.locator(".em-figure").first, root.locator(".em-value").first
    reads(root.locator(".em-name"), ["β", "γI"])
    assert root.locator(".em-sub").last.evaluate("sub => getComputedStyle(sub).top") != "auto"
    expect(root.locator(".em-legend")).to_contain_text("I worth $3 or $4 <b>")
    expect(root.locator(".em-sliders")).to_contain_text("costs $1 or $2 <b>")
    reads(beta, "0.3125")  # between two stops of the slider
    chart = root.locator("img.em-chart").get_attribute("src")

    root.locator(".noUi-handle").first.press("End")
    reads(beta, "1")
    reads(r0, "10.00")
    assert root.locator("img.em-chart").get_attribute("src") != chart
    root.locator(".noUi-handle").last.press("End")
    reads(r0, "2.00")

    root.get_by_role("button", name="Reset").click()
    reads(beta, "0.3125")
    expect(root.locator("img.em-chart")).to_have_attribute("src", chart, timeout=120_000)
    assert problems.outside == []
