"""How long the page takes to solve and redraw after a slider moves. The aim is 50 ms.

Run ``python tests/benchmarks/explorer.py``. Times are CPU times: the page's main thread for
the explorer (script, style and layout), and this process for `simulate` on the same model.
"""

import shutil
import time

import numpy as np
from playwright.sync_api import sync_playwright

import epimodels as em

MOVES = 30
MOVE = """(input, share) => {
    input.value = input.defaultValue * share;
    input.dispatchEvent(new Event("input"));
    return input.closest(".em-explorer").querySelectorAll(".em-line").length * input.offsetTop;
}"""


def cases():
    seirs = em.Model(
        flows=[
            em.Flow("S", "E", "beta*S*I/1000", infection=True),
            em.Flow("E", "I", "sigma*E"),
            em.Flow("I", "R", "0.1*I"),
            em.Flow("R", "S", "0.004*R"),
        ],
        infected=["E", "I"],
        parameters={"beta": 0.5, "sigma": 0.2},
        initial={"S": 999, "I": 1},
    )
    twelve = em.papers.hanthanan2021.model
    yield "SEIRS", seirs, 160, "beta"
    yield "SEIRS", seirs, 2000, "beta"
    yield "stiff SEIRS", seirs.with_values(sigma=1e5), 2000, "beta"
    yield "12 compartments", twelve, 409, "C_beta"
    yield "12 compartments", twelve, 2000, "C_beta"
    swap = em.Flow("S_U", "S_M", "1e4*S_U"), em.Flow("S_M", "S_U", "1e4*S_M")
    yield "stiff, 12", twelve.replace(flows=[*twelve.flows, *swap]), 409, "C_beta"
    yield "stiff, 12", twelve.replace(flows=[*twelve.flows, *swap]), 2000, "C_beta"


def redraw_times(page, explorer):
    """The milliseconds that each move takes."""
    page.set_content(explorer._repr_mimebundle_()["text/html"])
    tools = page.context.new_cdp_session(page)
    tools.send("Performance.enable", {"timeDomain": "threadTicks"})
    slider, clock = page.get_by_role("slider").element_handle(), []
    for share in [1, *np.linspace(0.8, 1.2, MOVES)]:
        assert slider.evaluate(MOVE, float(share)), "the run failed"
        metrics = tools.send("Performance.getMetrics")["metrics"]
        clock += [metric["value"] for metric in metrics if metric["name"] == "TaskDuration"]
    return 1000 * np.diff(clock)


def main():
    print(f"{'model':<16}{'days':>6}{'median ms':>11}{'worst ms':>10}{'median / simulate':>19}")
    with sync_playwright() as playwright:
        path = shutil.which("chromium") or shutil.which("chromium-browser")
        browser = playwright.chromium.launch(executable_path=path)
        for name, model, days, slider in cases():
            page = browser.new_page()
            times = redraw_times(page, em.explore(model, days, {slider: (0, 2)}))
            page.close()
            em.simulate(model, days)  # compiles the model
            began = time.process_time()
            em.simulate(model, days)
            ratio = np.median(times) / (1000 * (time.process_time() - began))
            print(f"{name:<16}{days:>6}{np.median(times):>11.1f}{times.max():>10.1f}{ratio:>19.2f}")
        browser.close()


if __name__ == "__main__":
    main()
