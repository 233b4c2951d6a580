import runpy
import subprocess
import sys
import time
from collections import Counter
from contextlib import suppress
from pathlib import Path

import psutil
import pytest
import xarray as xr

from sidesway.storage.errors import StoreError
from sidesway.storage.progress import read_progress
from sidesway.storage.store import open_store
from sidesway.workflows.launch import run_plan
from sidesway.workflows.runtime.connection import Where
from sidesway.workflows.runtime.tracker import Watcher
from sidesway.workflows.study.file import read_study

WITNESS = Path(__file__).with_name("witness.py")


@pytest.fixture(scope="session")
def study(write_study, tmp_path_factory):
    folder = tmp_path_factory.mktemp("study")
    return write_study(folder, frame="portal.toml", tables="[surrogates]\nmodels = []")


@pytest.fixture(scope="session")
def plan(study):
    return read_study(study).plan()


@pytest.fixture(scope="session")
def undisturbed(plan, two_workers, tmp_path_factory):
    return run_plan(plan, tmp_path_factory.mktemp("undisturbed"), Where(client=two_workers))


@pytest.fixture
def wait_until():
    def wait(condition):
        deadline = time.monotonic() + 180
        while not (value := condition()):
            assert time.monotonic() < deadline, "waited in vain"
            time.sleep(0.05)
        return value

    return wait


@pytest.fixture
def spawn():
    """Starts processes that do not outlive the test."""
    started = []

    def start(*command):
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        started.append(psutil.Popen(list(map(str, command)), text=True, **pipes))
        return started[-1]

    yield start
    for process in started:
        with suppress(psutil.NoSuchProcess):
            for member in [*process.children(recursive=True), process]:
                member.kill()
        process.communicate()


class Trial:
    """One disturbed run of the study, and the checks that it came to no harm."""

    def __init__(self, folder, study, plan, undisturbed, client):
        self.store, self.log, self.poison = folder / "s.zarr", folder / "log", folder / "poison"
        self.study, self.plan, self.undisturbed, self.client = study, plan, undisturbed, client
        self.log.touch()

    def run(self, *, client=None, after=None, do=None, retry=False):
        """Run in this process, and call `do` once when `after` curves are stored."""
        pending = [do] if do else []

        class Saboteur(Watcher):
            def advanced(self, progress):
                if pending and progress.done >= after:
                    pending.pop()()

        where = Where(client=client or self.client)
        store = run_plan(self.plan, self.store, where, Saboteur(), retry=retry)
        assert not pending
        return store

    def command(self):
        witness = [sys.executable, WITNESS, self.log, "run", self.study, "--store", self.store]
        return [*witness, "--scheduler", self.client.scheduler.address]

    def done(self):
        try:
            return read_progress(open_store(self.store)).done
        except StoreError:
            return 0

    def stored(self):
        """The log's names for the curves that are stored now."""
        cube = open_store(self.store).read("ida")
        return list(map(repr, cube["max_drift"].values[..., 0][cube["status"] == 1].tolist()))

    def computed(self):
        return Counter(self.log.read_text().split())

    def resume_and_check(self):
        finished = self.stored()
        assert 0 < len(finished) < 12
        self.run()
        self.check(finished)

    def check(self, finished):
        """The store ends as the undisturbed one, and the `finished` curves were computed once."""
        store = open_store(self.store)
        assert read_progress(store).complete
        assert sorted(store.groups) == sorted(self.undisturbed.groups)
        for group in store.groups:
            xr.testing.assert_identical(store.read(group), self.undisturbed.read(group))
        assert [self.computed()[curve] for curve in finished] == [1] * len(finished)


@pytest.fixture
def trial(tmp_path, study, plan, undisturbed, two_workers, monkeypatch):
    trial = Trial(tmp_path, study, plan, undisturbed, two_workers)
    runpy.run_path(WITNESS)["install"](monkeypatch.setattr, str(trial.log), str(trial.poison))
    return trial
