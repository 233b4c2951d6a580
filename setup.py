"""Shows an editable install to editors and type checkers. All else is in pyproject.toml.

Setuptools joins the top-level folders into `sidesway` with an import hook, which those tools do not
run. So the install also gets a tree of links to the folders. It is named as a stub package
(PEP 561), which they read and Python never imports.
"""

import hashlib
import shutil
import warnings
from base64 import urlsafe_b64encode
from pathlib import Path
from zipfile import ZipFile

from setuptools import setup
from setuptools.command.editable_wheel import editable_wheel

ROOT = Path(__file__).resolve().parent


class VisibleEditableWheel(editable_wheel):
    def run(self) -> None:
        super().run()
        links = ROOT / "build" / "editable" / "sidesway-stubs"
        try:
            link(links, self.distribution.package_dir)
        except OSError as error:  # Windows allows links only in its developer mode.
            warnings.warn(f"Editors will not see this install: {error}", stacklevel=1)
            return
        (wheel,) = Path(self.dist_dir).glob("sidesway-*.editable-*.whl")
        add_file(wheel, "sidesway-stubs.pth", f"{links.parent}\n".encode())


def link(links: Path, folders: dict[str, str]) -> None:
    shutil.rmtree(links, ignore_errors=True)
    links.mkdir(parents=True)
    below = [ROOT / folder for package, folder in folders.items() if "." in package]
    for source in [*(ROOT / folders["sidesway"]).glob("*.py"), *below]:
        (links / source.name).symlink_to(source, target_is_directory=source.is_dir())
    (links / "__init__.pyi").symlink_to("__init__.py")  # mypy knows a stub package by this file.


def add_file(wheel: Path, name: str, content: bytes) -> None:
    with ZipFile(wheel) as archive:
        files = {entry: archive.read(entry) for entry in archive.namelist()}
    record = next(entry for entry in files if entry.endswith(".dist-info/RECORD"))
    digest = urlsafe_b64encode(hashlib.sha256(content).digest()).rstrip(b"=").decode()
    files[record] += f"{name},sha256={digest},{len(content)}\n".encode()
    with ZipFile(wheel, "w") as archive:
        for entry, data in ({name: content} | files).items():
            archive.writestr(entry, data)


setup(cmdclass={"editable_wheel": VisibleEditableWheel})
