import os
import subprocess
import sys
from typing import NamedTuple

import numpy as np
import pytest

from sidesway.tasks.engines.fast import cache, jit, machine
from sidesway.tasks.engines.general.kernel import stepping

PROGRAM = """
import sys
import numpy as np
from sidesway.tasks.engines.fast import jit, lanes
from factor import FACTOR

@jit.entry
def square(values):
    return FACTOR * lanes.total(lanes.load_wide(values, 0) * lanes.load_wide(values, 0))

jit.compile_cached(square, np.zeros(8))
print(square(np.arange(8.0)), "numba" in sys.modules)
"""
# Without these capabilities, root is held to a folder's permissions like anyone else.
UNPRIVILEGED = ["setpriv", "--bounding-set=-dac_override,-dac_read_search"] * (os.getuid() == 0)


@pytest.fixture
def start(tmp_path):
    (tmp_path / "program.py").write_text(PROGRAM)
    (tmp_path / "factor.py").write_text("FACTOR = 1.0")
    for folder in ("home", "tmp"):
        (tmp_path / folder).mkdir()

    def start(*prefix, **settings):
        places = {"HOME": str(tmp_path / "home"), "TMPDIR": str(tmp_path / "tmp")}
        unset = {"XDG_CACHE_HOME": "", "NUMBA_CACHE_DIR": ""}
        command = [*prefix, sys.executable, tmp_path / "program.py"]
        environment = os.environ | places | unset | settings
        return subprocess.Popen(command, env=environment, stdout=subprocess.PIPE, text=True)

    return start


def compilations(process, expected=140):
    """Numba is imported by a process that compiles, and by no other."""
    answer, imported_numba = process.communicate()[0].split()
    assert float(answer) == expected
    return int(imported_numba == "True")


def entries(folder):
    return [path for path in folder.rglob("*") if path.is_file() and not path.suffix]


def test_one_process_compiles_and_only_a_change_or_damage_makes_another(start, tmp_path):
    assert sum(map(compilations, [start() for _ in range(3)])) == 1
    (file,) = entries(tmp_path / "home")
    file.write_bytes(file.read_bytes()[:-100])
    assert [compilations(start()) for _ in range(2)] == [1, 0]
    assert compilations(start(NUMBA_CPU_NAME="generic")) == 1
    (tmp_path / "factor.py").write_text("FACTOR = 2.00")
    assert compilations(start(), 280) == 1
    assert len(entries(tmp_path / "home")) == 3


def test_with_a_read_only_home_one_process_compiles(start, tmp_path):
    (tmp_path / "home").chmod(0o555)
    assert sum(map(compilations, [start(*UNPRIVILEGED) for _ in range(3)])) == 1
    assert not any((tmp_path / "home").iterdir())
    # Code that others could have put there is not run, and no cache is needed.
    (folder,) = (tmp_path / "tmp").iterdir()
    folder.chmod(0o777)
    assert compilations(start(*UNPRIVILEGED)) == 1


def test_the_key_covers_every_file_that_the_kernel_draws_on():
    """By following the objects that Numba would meet, where the key follows the imports."""
    seen, waiting = set(), [stepping.run.py_func]
    while waiting:
        if (function := waiting.pop()) not in seen:
            seen.add(function)
            used = map(function.__globals__.get, function.__code__.co_names)
            waiting += [each.py_func for each in used if isinstance(each, jit.Deferred)]
    files = {function.__code__.co_filename for function in seen}
    covered = cache._sources(cache.Path(stepping.__file__))
    assert len(files) > 5 and files <= set(map(str, covered))
    # Constants and types come from these.
    assert {"interface.py", "own_types.py"} <= {path.name for path in covered}


class Mixed(NamedTuple):
    table: np.ndarray
    count: int
    row: np.void
    flag: bool
    small: np.float32


def test_arguments_arrive_and_a_factory_s_functions_are_told_apart(tmp_path, monkeypatch):
    monkeypatch.setenv("NUMBA_CACHE_DIR", str(tmp_path))

    def make(factor):
        @jit.entry
        def mix(mixed, last):
            if last < 0:
                raise ValueError
            mixed.row.x = last
            return factor * (mixed.table[1, 1] + mixed.count + mixed.flag + mixed.small)

        return mix

    rows = np.zeros(2, [("n", "i4"), ("x", "f8")])
    mixed = Mixed(np.arange(12.0).reshape(3, 4)[:, ::2], -100, rows[1], True, np.float32(0.5))
    for factor in (1, 2):
        jit.compile_cached(mix := make(factor), mixed, 0.0)
        assert mix(mixed, 7.0) == factor * -92.5
    assert rows["x"].tolist() == [0, 7]
    with pytest.raises(RuntimeError, match="mix raised"):
        mix(mixed, -1.0)
    with pytest.raises(TypeError, match="not 'text'"):
        machine.flatten("text", [])
