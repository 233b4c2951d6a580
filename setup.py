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
        # mypy knows a stub package only by its __init__.pyi. Given one, pyright warns that it has
        # no source, so pyright gets a tree without, which its py.typed makes it prefer.
        trees = {"pyright": "__init__.py", "mypy": "__init__.pyi"}
        places = [ROOT / "build" / "editable" / name for name in trees]
        try:
            for place, init in zip(places, trees.values(), strict=True):
                link(place / "sidesway-stubs", self.distribution.package_dir, init)
            (places[0] / "sidesway-stubs" / "py.typed").touch()
        except OSError as error:  # Windows allows links only in its developer mode.
            warnings.warn(f"Editors will not see this install: {error}", stacklevel=1)
            return
        (wheel,) = Path(self.dist_dir).glob("sidesway-*.editable-*.whl")
        add_file(wheel, "sidesway-stubs.pth", "".join(f"{place}\n" for place in places).encode())


def link(links: Path, folders: dict[str, str], init: str) -> None:
    shutil.rmtree(links, ignore_errors=True)
    links.mkdir(parents=True)
    below = [ROOT / folder for package, folder in folders.items() if "." in package]
    for source in [*(ROOT / folders["sidesway"]).glob("*.py"), *below]:
        name = init if source.name == "__init__.py" else source.name
        (links / name).symlink_to(source, target_is_directory=source.is_dir())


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
