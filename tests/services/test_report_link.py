"""The dashboard's link to a report, which takes a while to draw."""

import shutil
from pathlib import Path
from urllib.error import HTTPError
from urllib.parse import urlencode
from urllib.request import ProxyHandler, build_opener

import pytest

from sidesway.cluster.connect import dashboard_link
from sidesway.cluster.dashboard.board import Board


def fetch(url):
    return build_opener(ProxyHandler({})).open(url, timeout=600).read().decode()


def test_it_is_served_for_a_study_on_the_page_and_no_other(two_workers, until, tmp_path):
    shutil.unpack_archive(Path(__file__).parents[1] / "storage/format-1-workflows.zip", tmp_path)
    link, store = dashboard_link(two_workers), str(tmp_path / "regression.zarr")
    report = f"{link}/report?{urlencode({'store': store})}"
    with pytest.raises(HTTPError, match="404"):
        fetch(report)
    Board(two_workers, "fit", store, ("sample", 1), ("record", ["a"])).close("finished")
    until(lambda: store in fetch(f"{link}/studies.json"))
    assert "<h1" in fetch(report)
