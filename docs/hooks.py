"""MkDocs hooks that make a site of pages which are written to be read in the repository."""

import logging
import os
import re
import shutil
import tomllib
from pathlib import Path

from mkdocs.plugins import event_priority
from mkdocs.structure.files import File, InclusionLevel

import sidesway

ROOT = Path(__file__).resolve().parents[1]
DOCS = ROOT / "docs"
LINK = re.compile(r"(?<=\]\()(?!https?:|#)[^)#\s]+(?=[)#])")
log = logging.getLogger("mkdocs.hooks")


@event_priority(100)
def on_config(config):
    listed = {uri for part in config.nav for pages in part.values() for uri in _uris(pages)}
    (last,) = config.nav[-1].values()
    last += sorted({page.name for page in DOCS.glob("*.md")} - listed)
    _lay_out_package(ROOT / "build" / "reference" / "sidesway")


def _uris(pages):
    return [page if isinstance(page, str) else next(iter(page.values())) for page in pages]


def _lay_out_package(package):
    """mkdocstrings reads source, so it gets the folders as they install, and no lazy names."""
    shutil.rmtree(package, ignore_errors=True)
    folders = tomllib.loads(_read(ROOT / "pyproject.toml"))["tool"]["setuptools"]["package-dir"]
    skipped = shutil.ignore_patterns("__pycache__", "*.pyi")
    for name, folder in sorted(folders.items()):
        shutil.copytree(ROOT / folder, package.joinpath(*name.split(".")[1:]), ignore=skipped)
    public = {name: getattr(sidesway, name) for name in sidesway.__all__}
    lines = [f"from {it.__module__} import {it.__name__} as {name}" for name, it in public.items()]
    (package / "__init__.py").write_text("\n".join([*lines, f"__all__ = {list(public)}"]))


def on_files(files, config):
    """The README is the first page, and each file that a page links to gets a page of its own."""
    files.append(File.generated(config, "index.md", content=_read(ROOT / "README.md")))
    pages = [ROOT / "README.md", *DOCS.glob("*.md")]
    linked = {
        (page.parent / link).resolve() for page in pages for link in LINK.findall(_read(page))
    }
    for path in linked:
        if path.exists() and _uri(path).startswith("files/"):
            shown = {"content": _listing(path), "inclusion": InclusionLevel.NOT_IN_NAV}
            files.append(File.generated(config, _uri(path), **shown))


def _uri(path):
    if path == ROOT / "README.md":
        return "index.md"
    if path.is_relative_to(DOCS):
        return path.relative_to(DOCS).as_posix()
    return f"files/{os.path.relpath(path, ROOT).replace(os.sep, '-').lstrip('.')}.md"


def _listing(path):
    text = f"# `{path.relative_to(ROOT).as_posix()}`\n\n"
    if path.is_file():
        return text + _fenced(path)
    inside = sorted(p for p in path.iterdir() if p.suffix in {".py", ".tcl", ".toml", ".csv"})
    return text + "".join(f"## `{file.name}`\n\n{_fenced(file)}" for file in inside)


def _fenced(path):
    language = path.suffix[1:] if path.suffix in {".py", ".tcl", ".toml"} else "text"
    return f"````{language}\n{_read(path)}\n````\n\n"


def on_page_markdown(markdown, page, **_):
    uri = page.file.src_uri
    if uri.startswith("files/"):
        return markdown
    folder = ROOT if uri == "index.md" else DOCS
    markdown = LINK.sub(lambda link: _uri((folder / link[0]).resolve()), markdown)
    return _with_docstrings(markdown) if uri == "reference.md" else markdown


def _with_docstrings(markdown):
    """Each row of the page's table becomes a section, and each name in it a link."""
    sections = []

    def expand(row):
        title, names = row[1], re.findall(r"`(\w+)`", row[2])
        heading = re.sub(r"\[(.*?)\]\(.*?\)", r"\1", title)
        sections.append(f"## {heading[0].upper()}{heading[1:]}")
        sections.extend(f"::: sidesway.{name}" for name in names)
        return f"| {title} | {', '.join(f'[`{name}`][sidesway.{name}]' for name in names)} |"

    table = re.sub(r"^\| (.+?) \| (`\w+`.*) \|$", expand, markdown, flags=re.MULTILINE)
    return "\n\n".join([table, *sections])


def on_post_page(output, page, **_):
    """A warning fails the strict build."""
    if page.file.src_uri == "reference.md":
        for name in sidesway.__all__:
            if f'id="sidesway.{name}"' not in output:
                log.warning("sidesway.%s is public, but is not in docs/reference.md.", name)
    for address in re.findall(r'(?:<link [^>]*href|<\w+ [^>]*src)="((?:https?:)?//[^"]*)', output):
        log.warning("%s loads %s from the network.", page.file.src_uri, address)


def _read(path):
    return path.read_text("utf-8")
