import json
from urllib.request import ProxyHandler, build_opener

import numpy as np
import pytest

from sidesway.cluster.connect import connect, dashboard_link
from sidesway.cluster.dashboard import routes
from sidesway.cluster.dashboard.board import Board, State
from sidesway.cluster.dashboard.tally import Capacities, Grid

MARKUP = "<img src=x onerror=\"document.title='ran'\">"
PIXEL = """
const canvas = document.querySelector("canvas"), [x, y] = arguments;
const pixel = canvas.getContext("2d").getImageData(x * canvas.width, y * canvas.height, 1, 1);
const swatch = (name) => getComputedStyle(document.querySelector(`.counts .${name}`));
const states = ["done", "running", "failed", "pending"];
const color = `rgb(${pixel.data.slice(0, 3).join(", ")})`;
return states.find((name) => swatch(name).backgroundColor === color);
"""
BADGES = """
const node = document.querySelector(".state");
const states = ["finished", "cancelled", "interrupted", "running"].map((s) => [{ state: s }, 0, 1]);
states.push([{ state: "finished", failed: 1 }], [{ state: "running" }], [{ silence: 99 }, true]);
return states.map((state) => {
  [node.dataset.kind] = badge(...state);
  return getComputedStyle(node).backgroundColor + getComputedStyle(node).border;
});
"""


def fetch(url):
    return build_opener(ProxyHandler({})).open(url, timeout=120).read().decode()


def test_the_page_follows_a_study(client, browser, until):
    def text(selector):
        return browser.execute_script(f"return document.querySelector('{selector}')?.textContent")

    board = Board(client, MARKUP, "s3://id:key@b/a", ("sample", 3), ("record", [MARKUP, "b"]))
    board.restore([[1, 1], [0, 0], [0, 0]])
    board.mark([(1, 0)], State.RUNNING)
    board.fail([(1, 1)], f"curve {MARKUP}", "timeout", f"late {MARKUP}", f"log {MARKUP}")
    board.add_capacities([1.0, 2.0, 3.0, np.inf])
    browser.get(dashboard_link(client))
    until(lambda: text(".fragility .note"))

    assert text(".counts").split()[:8] == [
        "2",
        "done",
        "1",
        "running",
        "1",
        "failed",
        "2",
        "pending",
    ]
    assert "left" in text(".time")
    tiles = [[browser.execute_script(PIXEL, x, y) for y in (0.25, 0.75)] for x in (0.1, 0.5, 0.9)]
    assert tiles == [["done", "done"], ["running", "failed"], ["pending", "pending"]]
    assert "Incomplete" in text(".fragility .note")
    assert "by about 2.0 g. 1 did not collapse" in text(".fragility .note")
    assert text(".causes").startswith("timeout: 1.")
    assert text(".list") == f"curve {MARKUP}timeoutlate {MARKUP}log {MARKUP}"
    assert text(".title") == text(".names span") == MARKUP
    assert text(".store") == "s3://b/a"
    assert text(".retry") == "sidesway retry s3://b/a"
    link = browser.find_element("link text", "Open the report").get_attribute("href")
    assert link == f"{dashboard_link(client)}/report?store=s3%3A%2F%2Fb%2Fa"

    board.mark([(1, 0), (2, 0), (2, 1)], State.DONE)
    board.close("finished")
    until(lambda: text(".state") == "finished with failures")
    assert text("[data-count=done]") == "5"
    assert len(set(browser.execute_script(BADGES))) == 7
    assert browser.title == "Sidesway"
    assert not browser.find_elements("tag name", "img")
    assert browser.get_log("browser") == []  # Nothing failed to load, with other hosts cut off.


def test_the_page_appears_on_a_plain_dask_scheduler(start, until, tmp_path):
    def has_news():
        return any(routes._boards.values())

    file = tmp_path / "scheduler.json"
    options = "--host 127.0.0.1 --port 0 --dashboard-address 127.0.0.1:0 --scheduler-file"
    start("-m", "distributed.cli.dask_scheduler", *options.split(), file)
    address = json.loads(until(lambda: file.exists() and file.read_text()))["address"]
    with connect(address) as client:
        link = dashboard_link(client)
        board = Board(client, "rc4", "my rc4.zarr", ("sample", 3), ("record", ["a"]))
        board.mark([(0, 0)], State.DONE)
        board.close("cancelled")
        until(lambda: client.run_on_scheduler(has_news))
    (study,) = json.loads(fetch(f"{link}/studies.json"))["studies"]
    assert (study["title"], study["state"], study["pending"]) == ("rc4", "cancelled", 2)
    assert study["retry"] == f"sidesway retry 'my rc4.zarr' --scheduler {address}"
    assert study["seconds_left"] is None  # There is no worker.
    assert "<title>Sidesway" in fetch(f"{link}/")
    assert 'href="sidesway"' in fetch(link.replace("sidesway", "system"))


def test_a_large_study_makes_a_small_map_that_hides_no_failure():
    grid = Grid(10_001, 44)
    grid.restore(np.repeat([1, 0], [5000 * 44, 5001 * 44]))
    grid.mark([(10_000, 43), (77, 3)], State.FAILED)
    assert grid.totals() == {"done": 219_999, "failed": 2, "running": 0, "pending": 220_043}
    letters = grid.letters()
    assert len(letters) <= 400
    assert letters[-1][43] == letters[77 // grid.tile[0]][3] == "F"
    assert (letters[0], letters[5000 // grid.tile[0]]) == ("D" * 44, "S" * 44)


def test_the_curve_is_the_share_that_has_collapsed():
    values = np.random.default_rng(0).lognormal(0.3, 0.5, 500)
    capacities = Capacities()
    capacities.add([*values, *[np.nan] * 100])
    curve = capacities.curve()
    counted = [(values <= sa).sum() / 600 for sa in curve["sa"]]
    assert curve["share"] == pytest.approx(counted, abs=2e-3)
    assert curve["standing"] == 100
