import json
import shutil

import pytest

import sidesway
from sidesway.workflows.study.file import read_study


def texts(browser, selector):
    script = "return [...document.querySelectorAll(arguments[0])].map(node => node.textContent)"
    return browser.execute_script(script, selector)


def test_the_report_stands_alone(full, browser, tmp_path):
    written = sidesway.report(full.location)
    figures = sorted(written.with_name(f"{written.stem}-figures").iterdir())
    browser.get(shutil.copy(written, tmp_path / "alone.html").as_uri())

    widths = browser.execute_script("return [...document.images].map(image => image.naturalWidth)")
    assert len(widths) == len(figures) / 2 == 12 and all(widths)
    assert browser.execute_script("return performance.getEntriesByType('resource')") == []
    assert browser.get_log("browser") == []
    assert texts(browser, "h1") == ["Collapse fragility of =1+<i>&زلزله"]
    assert texts(browser, "i, script, mark") == []
    median = float(full.read("fragility")["median"].sel(curve="total"))
    assert texts(browser, "#answer dd")[0] == f"{median:.2f} g"
    assert "was clipped" in " ".join(texts(browser, "#warnings li"))

    browser.set_window_size(500, 800)
    assert browser.execute_script("return document.documentElement.scrollWidth <= innerWidth")

    again = written.with_name("again.toml")
    again.write_text(texts(browser, "#reproduce details pre")[0], encoding="utf-8")
    with pytest.warns(UserWarning, match="period"):
        assert json.loads(json.dumps(read_study(again).plan().inputs)) == full.inputs


def test_failures_are_shown_as_text(broken, browser, tmp_path, command):
    code, out, _ = command("report", broken.location, "--out", tmp_path / "out.html", "--json")
    assert code == 0 and out["complete"] is False
    browser.get((tmp_path / "out.html").as_uri())
    assert "3 of 136 curves" in texts(browser, "[role=alert]")[0]
    assert texts(browser, "td").count("took <b>too</b> long") == 3
    assert "timeout: 3" in texts(browser, "#warnings li")[0]
    assert all("INCOMPLETE" in svg.read_text() for svg in tmp_path.glob("out-figures/*.svg"))
