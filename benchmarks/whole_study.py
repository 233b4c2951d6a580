"""Timing the command as a user runs it, and what its study would cost in OpenSeesPy."""

import json
import os
import subprocess
import sys
import time
from contextlib import suppress

import numpy as np
import psutil

import sidesway

SIDESWAY = [sys.executable, "-m", "sidesway.cli.main"]


def environment(**caches):
    """With these cache folders. As after an ordinary install, Python's bytecode is kept."""
    variables = os.environ | {name: str(folder) for name, folder in caches.items()}
    variables.pop("PYTHONDONTWRITEBYTECODE", None)
    return variables


def peaks(process):
    """Waits for it. Peak resident bytes of the process, and of the largest that it starts."""
    own = child = 0
    while process.poll() is None:
        with suppress(psutil.Error):
            own = max(own, process.memory_info().rss)
            sizes = [each.memory_info().rss for each in process.children(recursive=True)]
            child = max([child, *sizes])
        time.sleep(0.1)
    if process.returncode:
        raise subprocess.CalledProcessError(process.returncode, process.args)
    return own, child


def command(cache, *arguments):
    """Its wall time, the peak memory of any process that it starts, and its JSON."""
    start, words = time.monotonic(), [*SIDESWAY, *map(str, arguments), "--json"]
    variables = environment(NUMBA_CACHE_DIR=cache)
    with psutil.Popen(words, env=variables, stdout=subprocess.PIPE) as process:
        _, memory = peaks(process)
        return time.monotonic() - start, memory, json.load(process.stdout)


def first_result(folder):
    """Seconds for one analysis of the folder's model.py, with nothing compiled yet."""
    analyze = "analyze", folder / "model.py", "--record", "farfield:1a", "--sa", 1
    return command(folder / "first", *analyze)[0]


def analyses_in(store):
    return int((sidesway.open(store)["ida"]["outcome"] > 0).sum())


def opensees_seconds(analyses, curves, pace):
    """On two cores, if each analysis has as many steps as these curves' runs have on average."""
    steps = np.mean([response.steps for runs, _ in curves for *_, response in runs])
    return analyses * steps * pace / 2
