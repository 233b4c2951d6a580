"""What a user's type checker and editor see of the installed package, from another folder."""

import ast
import inspect
import json
import re
import shutil
import subprocess
import sys
from pathlib import Path
from urllib.parse import urlparse
from urllib.request import url2pathname

import pytest

import sidesway

ROOT = Path(__file__).parents[2]
SIGHT = "import sidesway\n" + "".join(f"reveal_type(sidesway.{n})\n" for n in sidesway.__all__)
USE = """\
import sidesway
from distributed import LocalCluster
results = sidesway.run({"study": {"frame": "rc4"}}, client=LocalCluster())
results.plot_ida().set_title("IDA")
sidesway.report(results).read_text()
sidesway.submit("rc4", client="tcp://127.0.0.1:8786", store="a.zarr").result().to_netcdf("a.nc")
sidesway.run("rc4", workers="two")  # wrong
sidesway.rnu("rc4")  # wrong
sidesway.analyze("rc4", "farfield:1a", sa=1).max_drfit  # wrong
sidesway.read_records("farfield")[0].nmae  # wrong
sidesway.run(4)  # wrong
"""
WRONG = {number for number, line in enumerate(USE.splitlines(), 1) if line.endswith("# wrong")}


@pytest.fixture
def project(tmp_path):
    (tmp_path / "sight.py").write_text(SIGHT)
    (tmp_path / "use.py").write_text(USE)
    (tmp_path / "pyrightconfig.json").write_text('{"typeCheckingMode": "standard"}')
    return tmp_path


def python(folder, *arguments):
    ended = subprocess.run([sys.executable, *arguments], cwd=folder, capture_output=True, text=True)
    assert not ended.stderr
    return ended.stdout


def test_checkers_are_shown_the_names_that_are_loaded():
    nodes = ast.walk(ast.parse(Path(sidesway.__file__).read_text("utf-8")))
    shown = {
        alias.asname or alias.name: f"{node.module}:{alias.name}"
        for node in nodes
        if isinstance(node, ast.ImportFrom) and node.module.startswith("sidesway.")
        for alias in node.names
    }
    assert shown == sidesway._PUBLIC
    assert sorted(shown) == sorted(sidesway.__all__)


def test_importing_loads_nothing_and_not_through_the_links(tmp_path):
    code = "import sidesway, sys; print(sidesway.__file__, *sys.modules, sep='\\n')"
    file, *modules = python(tmp_path, "-c", code).splitlines()
    assert "sidesway-stubs" not in file
    assert not [name for name in modules if name.startswith(("sidesway.", "numpy"))]


def test_mypy(project):
    # With the settings of `make lint`, its cache saves reading the libraries again.
    if (ROOT / ".mypy_cache").is_dir():
        shutil.copytree(ROOT / ".mypy_cache", project / ".mypy_cache")
    out = python(project, "-m", "mypy", "--config-file", ROOT / "pyproject.toml", ".")
    types = re.findall(r'Revealed type is "(.*)"', out)
    assert len(types) == len(sidesway.__all__), out
    assert all(kind.startswith(("def (", "def [", "Overload(")) for kind in types), out
    errors = set(re.findall(r"^(\S+):(\d+): error", out, re.MULTILINE))
    assert errors == {("use.py", str(line)) for line in WRONG}, out


def test_pyright(project):
    out = python(project, "-m", "basedpyright", "--outputjson", "--pythonpath", sys.executable)
    found = json.loads(out)["generalDiagnostics"]
    types = [d["message"].partition('" is "')[2] for d in found if d["severity"] == "information"]
    assert len(types) == len(sidesway.__all__), out
    assert all(kind.startswith(("(", "type[", "Overload[")) for kind in types), out
    faults = [d for d in found if d["severity"] != "information"]
    errors = {(Path(d["file"]).name, d["range"]["start"]["line"] + 1) for d in faults}
    assert errors == {("use.py", line) for line in WRONG}, out


def test_an_editor_goes_to_each_definition_and_shows_its_docstring(project):
    command = [Path(sys.executable).with_name("basedpyright-langserver"), "--stdio"]
    with subprocess.Popen(command, stdin=subprocess.PIPE, stdout=subprocess.PIPE) as server:

        def send(**message):
            body = json.dumps({"jsonrpc": "2.0", **message}).encode()
            server.stdin.write(b"Content-Length: %d\r\n\r\n%s" % (len(body), body))
            server.stdin.flush()

        def ask(method, **params):
            send(id=method, method=method, params=params)
            while True:
                length = int(server.stdout.readline().split()[1])
                server.stdout.readline()
                message = json.loads(server.stdout.read(length))
                if message.get("id") == method:
                    return message["result"]

        ask("initialize", processId=None, rootUri=project.as_uri(), capabilities={})
        send(method="initialized", params={})
        settings = {"python": {"pythonPath": sys.executable}}
        send(method="workspace/didChangeConfiguration", params={"settings": settings})
        document = {"uri": (project / "sight.py").as_uri()}
        opened = document | {"languageId": "python", "version": 1, "text": SIGHT}
        send(method="textDocument/didOpen", params={"textDocument": opened})
        for line, name in enumerate(sidesway.__all__, 1):
            place = {"line": line, "character": len("reveal_type(sidesway.")}
            value = getattr(sidesway, name)
            target = ask("textDocument/definition", textDocument=document, position=place)[0]
            file = Path(url2pathname(urlparse(target["uri"]).path))
            assert file.samefile(inspect.getfile(value)), name
            hover = ask("textDocument/hover", textDocument=document, position=place)
            assert value.__doc__.split()[0] in hover["contents"]["value"], name
        ask("shutdown")
        send(method="exit")
