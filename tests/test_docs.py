"""The manual's examples run as they are written, and its links lead somewhere."""

import os
import re
import shlex
import shutil
import subprocess
import sys
from contextlib import nullcontext
from pathlib import Path

import pytest

import sidesway
from sidesway.tasks.engines.elements import ELEMENTS
from sidesway.tasks.engines.materials import MATERIALS
from sidesway.tasks.motions.record import Record

ROOT = Path(__file__).parents[1]
PAGES = [ROOT / "README.md", *sorted((ROOT / "docs").glob("*.md"))]
BLOCK = re.compile(r"^```(\w*)\n(.*?)^```", re.MULTILINE | re.DOTALL)
NEEDS_SHELL = re.compile(r"[|&;<>$*?~`]")
AS_TYPED = ROOT / "docs" / "studies.md"


def examples(page):
    """A page's Python blocks and console commands, in their order."""
    parts = []
    for language, text in BLOCK.findall(page.read_text("utf-8")):
        if language == "python":
            parts.append((language, text))
        elif language == "console":
            parts += [(language, line[2:]) for line in text.splitlines() if line.startswith("$ ")]
    return parts


def with_examples(folder):
    shutil.copytree(ROOT / "examples", folder / "examples")
    return folder


@pytest.fixture
def on_path(monkeypatch):
    monkeypatch.setenv("PATH", str(Path(sys.executable).parent), prepend=os.pathsep)


def test_examples_run_as_typed(tmp_path, on_path):
    """In processes of their own, at full size, and on the cluster that they start."""
    script = "\n".join(
        text if language == "python" else f"subprocess.check_call({text!r}, shell=True)"
        for language, text in [("python", "import subprocess"), *examples(AS_TYPED)]
    )
    ended = subprocess.run(
        [sys.executable, "-c", script], cwd=with_examples(tmp_path), capture_output=True, text=True
    )
    assert ended.returncode == 0, ended.stdout[-2000:] + ended.stderr[-4000:]


@pytest.fixture(scope="module")
def folder(tmp_path_factory):
    """One for all pages, as a reader has, so that a study which several of them run is resumed."""
    return with_examples(tmp_path_factory.mktemp("reader"))


@pytest.fixture
def in_small(two_workers, monkeypatch):
    """Built-in records last six seconds, and studies share one cluster."""

    def excerpt(name, dt, values, *rest):
        return Record(name, dt, values[round(6 / dt) : round(12 / dt)], *rest)

    monkeypatch.setattr("sidesway.tasks.motions.p695.Record", excerpt)
    monkeypatch.setattr(
        "sidesway.workflows.runtime.connection.connect", lambda **_: nullcontext(two_workers)
    )


@pytest.mark.filterwarnings("ignore::sidesway.tasks.errors.InputWarning")
@pytest.mark.parametrize(
    "page", [page for page in PAGES if examples(page) and page != AS_TYPED], ids=lambda p: p.name
)
def test_examples_run(page, folder, in_small, on_path, command, monkeypatch):
    """In this process, which has the libraries loaded."""
    monkeypatch.chdir(folder)
    names = {"__name__": "__main__"}
    for language, text in examples(page):
        if language == "python":
            exec(compile(text, page.name, "exec"), names)
        elif text.startswith("sidesway ") and not NEEDS_SHELL.search(text):
            code, _, errors = command(*shlex.split(text, comments=True)[1:])
            assert code == 0, f"{text}\n{errors}"
        else:
            subprocess.run(text, shell=True, check=True)


def prose(page):
    return BLOCK.sub("", page.read_text("utf-8"))


def anchors(page):
    headings = re.findall(r"^#+ (.*)", prose(page), re.MULTILINE)
    return {re.sub(r"[^\w\- ]", "", heading.lower()).replace(" ", "-") for heading in headings}


@pytest.mark.parametrize("page", PAGES, ids=lambda page: page.name)
def test_links_lead_somewhere(page):
    for link in re.findall(r"\]\((?!https?:)([^)]+)\)", prose(page)):
        name, _, anchor = link.partition("#")
        target = page.parent / name if name else page
        assert target.exists(), link
        assert not anchor or anchor in anchors(target), link


def test_the_public_names_are_those_in_the_manual():
    table = prose(ROOT / "docs" / "reference.md").partition("| for |")[2].partition("\n\n")[0]
    assert sorted(re.findall(r"`(\w+)`", table)) == sorted(sidesway.__all__)
    assert all(getattr(sidesway, name).__doc__ for name in sidesway.__all__)


def test_the_manual_lists_what_is_compiled():
    table = prose(ROOT / "docs" / "scripts-engine.md").partition("## What is compiled")[2]
    listed = re.findall(r"`(\w+)`", table.partition("\n## ")[0])
    modules = [*MATERIALS.values(), *ELEMENTS.values()]
    assert {(MATERIALS | ELEMENTS)[name].names for name in listed} == {m.names for m in modules}
