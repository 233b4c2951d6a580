import gc
import json
from pathlib import Path

import pytest
from hypothesis import settings

settings.register_profile("seeded", derandomize=True, deadline=None, database=None, max_examples=50)
settings.load_profile("seeded")

collect_ignore = ["services"]  # They are slow, and `make test-services` names them.

# The longest files are in these, which start first, so that no worker is left alone at the end.
FIRST = ["test_docs.py", "workflows", "faults", "reports", "cluster", "api", "validation"]

PORTAL = """
[frame]
units = "kN-m"
story_heights = [4.0]
bay_widths = [6.0]
floor_masses = [150]
joints = "rigid"
columns = [["member", "member"]]
beams = [["member"]]
[sections.member]
kind = "concrete"
width = 0.5
depth = 0.5
cover = 0.06
concrete_strength = 35e3
steel_yield = 460e3
bottom_ratio = 0.009
top_ratio = 0.009
hoop_ratio = 0.006
hoop_spacing = 0.12
buckling_coefficient = 10
"""

# At its usual pace, the garbage collector spends its time on the imported libraries.
gc.set_threshold(50_000)


@pytest.hookimpl(tryfirst=True)
def pytest_collection_modifyitems(items):
    """One worker runs a whole file, and all of `reports`, whose files share their stores."""
    ranks = {}
    for item in items:
        file = item.nodeid.partition("::")[0]
        top = file.removeprefix("tests/").partition("/")[0]
        item.add_marker(pytest.mark.xdist_group(top if top == "reports" else file))
        ranks[item] = FIRST.index(top) if top in FIRST else len(FIRST)
    items.sort(key=ranks.get)


def pytest_collection_finish():
    gc.freeze()


@pytest.fixture(scope="session")
def shared():
    """The folder of outside data that lies beside the checkout."""
    folder = Path(__file__).parents[2] / "shared"
    if not folder.is_dir():
        pytest.skip("needs the outside data in ../shared, which may not be redistributed")
    return folder


@pytest.fixture(scope="session")
def reference():
    """Two frames, with peak drifts from a separate OpenSeesPy model."""
    return Path(__file__).parent / "validation" / "reference"


@pytest.fixture(scope="session")
def write_study():
    """Writes a study of three short synthetic records into a folder, and returns its path.

    The frame "portal.toml" comes with it. It has the variables of rc4, and is much quicker.
    """

    def write(folder, *, frame="rc4", samples=3, study="", tables=""):
        import numpy as np

        folder.mkdir(parents=True, exist_ok=True)
        if frame == "portal.toml":
            (folder / frame).write_text(PORTAL)
        time = np.arange(200) * 0.02
        for number, name in enumerate("abc", 1):
            waves = np.sin(np.outer(time, [3.1 + number, 7.3, 11.9 - number])).sum(axis=1)
            motion = 0.1 * waves * np.sin(np.pi * time / 4)
            np.savetxt(folder / f"{name}.txt", np.column_stack([time, motion]), fmt="%.5f")
        tables += "" if "[audit]" in tables else "\n[audit]\ncount = 0"
        (folder / "study.toml").write_text(
            f'[study]\nframe = "{frame}"\nrecords = [{{ path = "?.txt", units = "g" }}]\n{study}\n'
            f"[sampling]\nsamples = {samples}\n{tables}\n"
        )
        return folder / "study.toml"

    return write


@pytest.fixture(scope="session")
def two_workers():
    """The client of a local cluster that stays up for all the studies that can share one."""
    from sidesway.cluster.connect import connect

    with connect(workers=2) as client:
        yield client


@pytest.fixture(scope="module")
def unrendered():
    """For tests that look at no figure: a report's plots are made, but not laid out or rendered."""
    from matplotlib.figure import Figure

    def save_plot(plot, folder, **_):
        plot.draw(Figure())
        folder.mkdir(parents=True, exist_ok=True)
        (folder / "blank.svg").touch()
        return folder / "blank.svg"

    with pytest.MonkeyPatch.context() as patch:
        patch.setattr("sidesway.reports.page.save_plot", save_plot)
        yield


@pytest.fixture
def peaks_only(monkeypatch):
    """Cuts short the free vibration after a record, which is there for residual drifts alone."""
    monkeypatch.setattr("sidesway.tasks.engines.rest.PERIODS", 0)


@pytest.fixture
def browser(tmp_path_factory):
    """Headless Chromium, which can reach nothing but loopback and files."""
    import os
    import shutil

    from selenium import webdriver

    chromium = shutil.which("chromium") or shutil.which("chromium-browser")
    if not (chromium and shutil.which("chromedriver")):
        pytest.skip("needs chromium and chromedriver on PATH")
    options = webdriver.ChromeOptions()
    options.binary_location = chromium
    flags = """--headless --disable-gpu --disable-quic --no-first-run --no-proxy-server
    --disable-background-networking --disable-component-update --disable-sync"""
    for flag in (
        *flags.split(),
        "--window-size=1200,800",
        f"--user-data-dir={tmp_path_factory.mktemp('chromium')}",
        "--host-resolver-rules=MAP * ~NOTFOUND, EXCLUDE 127.0.0.1",
        *["--no-sandbox"] * (hasattr(os, "geteuid") and os.geteuid() == 0),
    ):
        options.add_argument(flag)
    options.set_capability("goog:loggingPrefs", {"browser": "SEVERE"})
    with webdriver.Chrome(options, webdriver.ChromeService(shutil.which("chromedriver"))) as driver:
        yield driver


@pytest.fixture
def command(capsys):
    """Runs a command here, and returns its exit code, output (parsed if JSON) and errors."""
    from sidesway.cli.main import main

    def run(*arguments):
        with pytest.raises(SystemExit) as ended:
            main(list(map(str, arguments)))
        out, err = capsys.readouterr()
        return ended.value.code, json.loads(out) if out and "--json" in arguments else out, err

    return run
