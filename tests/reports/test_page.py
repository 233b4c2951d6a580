import base64
import re
from xml.etree import ElementTree

import numpy as np
import pytest
from PIL import Image

from sidesway import InputError
from sidesway.reports.figures import Plot, literal
from sidesway.reports.page import Code, Page, Section, Table, number, percent, write_page

MARKUP = "<b>bold</b> & $\\nonsense$ زلزله"


def page(**changes):
    plot = Plot("../a plot", MARKUP, lambda figure: figure.subplots().set_title(literal(MARKUP)))
    blocks = [MARKUP, Table(MARKUP, [MARKUP, "x"], [[MARKUP, 1.0]]), plot, Code(MARKUP, MARKUP)]
    return Page(MARKUP, [MARKUP], [Section(MARKUP, blocks), Section("Empty", [])], **changes)


def test_text_stays_text_and_figures_are_saved(tmp_path):
    lists = {name: [MARKUP] for name in ("warnings", "assumptions", "reproduce")}
    path = write_page(page(headline=[(MARKUP, MARKUP)], **lists), tmp_path / "report.html")
    html = path.read_text(encoding="utf-8")
    assert "<b>" not in html and "&lt;b&gt;bold" in html and "Empty" not in html
    saved = tmp_path / "report-figures" / "a-plot.svg"
    assert base64.b64decode(re.search(r'base64,([^"]+)', html)[1]) == saved.read_bytes()
    assert ElementTree.parse(saved).getroot().tag.endswith("svg")
    assert Image.open(saved.with_suffix(".png")).size == (1950, 1140)


@pytest.mark.parametrize("missing", ["", "3 curves failed."])
def test_incomplete_data_marks_the_page_its_tables_and_its_figure_files(tmp_path, missing):
    html = write_page(page(incomplete=missing), tmp_path / "r.html").read_text(encoding="utf-8")
    svg = (tmp_path / "r-figures" / "a-plot.svg").read_text(encoding="utf-8")
    marks = ["3 curves failed." in html, "</mark></caption>" in html, "INCOMPLETE DATA" in svg]
    assert marks == [bool(missing)] * 3


def test_a_place_that_cannot_be_written_is_an_input_error(tmp_path):
    (tmp_path / "file").write_text("kept")
    with pytest.raises(InputError, match="cannot be written"):
        write_page(page(), tmp_path / "file" / "report.html")
    assert (tmp_path / "file").read_text() == "kept"


def test_a_list_of_tags_may_wrap_and_a_number_may_not(tmp_path):
    table = Table("Springs", ["Count", "Elements"], [[1200, "40501/2, 40501/4"]])
    path = write_page(Page("Title", [], [Section("Tags", [table])]), tmp_path / "r.html")
    assert '<td class="number">1,200</td><td>40501/2, 40501/4</td>' in path.read_text("utf-8")


def test_numbers():
    cells = [1.5, -0.04216, 123.4, 999.9, np.int64(12364), 2.5e-5, np.nan, None, True, 0.0, "a-b"]
    expected = [
        "1.50",
        "−0.0422",
        "123",
        "1,000",
        "12,364",
        "2.50e−05",
        "–",
        "–",
        "yes",
        "0",
        "a-b",
    ]
    assert [number(cell) for cell in cells] == expected
    shown = [percent(p) for p in (0.0, 1e-9, 0.00012, 0.05, 0.0999, 0.5, 0.9999, 1.0)]
    assert shown == ["0%", "under 0.0001%", "0.012%", "5.0%", "10%", "50%", "over 99%", "100%"]


def test_figures_of_an_earlier_report_go_and_the_users_own_stay(tmp_path):
    write_page(page(), tmp_path / "r.html")
    (tmp_path / "r-figures" / "mine.svg").write_text("<svg/>")
    write_page(Page("Title", [], []), tmp_path / "r.html")
    assert [file.name for file in (tmp_path / "r-figures").iterdir()] == ["mine.svg"]
