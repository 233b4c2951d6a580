"""Disks that fill, writes that are cut short, and chunks that rot."""

import errno
import resource
import shutil
import subprocess

import pytest
import xarray as xr

from sidesway.storage.errors import StoreUnavailableError
from sidesway.storage.folder import Folder
from sidesway.storage.progress import read_progress
from sidesway.storage.store import open_store

OWN_MOUNTS = ["unshare", "--map-root-user", "--mount"]


def test_a_full_disk(trial, spawn, tmp_path):
    disk, kept = tmp_path / "disk", trial.store
    disk.mkdir()
    mount = ["mount", "-t", "tmpfs", "-o", "size=4m", "none", str(disk)]
    if not shutil.which("unshare") or subprocess.run([*OWN_MOUNTS, *mount], check=False).returncode:
        pytest.skip("needs to mount a small disk in a namespace of its own")
    script = """
        disk=$1 log=$2 kept=$3; shift 3
        mount -t tmpfs -o size=4m none "$disk"
        "$@" & run=$!
        until [ -e "$disk/s.zarr/ida/status/c/0/0" ] || ! kill -0 $run; do sleep 0.05; done
        while kill -0 $run; do cat /dev/zero >>"$disk/filler"; sleep 0.02; done 2>/dev/null
        wait $run; code=$?
        cp -r "$disk/s.zarr" "$kept"
        exit $code
    """
    trial.store = disk / "s.zarr"
    run = spawn(*OWN_MOUNTS, "sh", "-c", script, "sh", disk, trial.log, kept, *trial.command())
    errors = run.communicate()[1]
    assert run.returncode == 1
    assert "No space left" in errors and "Traceback" not in errors
    trial.store = kept
    trial.resume_and_check()


def test_a_write_cut_short_within_a_chunk(trial, spawn, wait_until):
    client = spawn(*trial.command())
    wait_until(trial.done)
    client.rlimit(resource.RLIMIT_FSIZE, (100, 100))
    errors = client.communicate()[1]
    assert client.returncode == 1
    assert "File too large" in errors and "Traceback" not in errors
    trial.resume_and_check()


@pytest.mark.parametrize("last", ["max_drift", "status"])
def test_a_write_cut_short_between_chunks(trial, monkeypatch, last):
    write = Folder.set

    async def failing(self, key, value):
        if key.startswith(f"ida/{last}/c/"):
            raise OSError(errno.EIO, "Input/output error")
        await write(self, key, value)

    with monkeypatch.context() as patch, pytest.raises(StoreUnavailableError):
        trial.run(after=3, do=lambda: patch.setattr(Folder, "set", failing))
    trial.resume_and_check()


@pytest.mark.parametrize(
    ("damage", "chunk", "recomputed"),
    [
        ("missing", "ida/collapse_sa/c/0/0", 12),
        ("cut", "ida/sa/c/0/0/0", 12),
        ("cut", "records/acceleration/c/0", 0),
        ("missing", "pushover/base_shear/c/0", 0),
    ],
)
def test_a_damaged_chunk_is_made_again(trial, chunk, recomputed, damage):
    shutil.copytree(trial.undisturbed.location, trial.store)
    path = trial.store / chunk
    path.unlink() if damage == "missing" else path.write_bytes(path.read_bytes()[:-9])
    assert read_progress(open_store(trial.store)).pending == recomputed
    trial.run()
    trial.check([])
    assert trial.computed().total() == recomputed
    group = chunk.partition("/")[0]
    xr.testing.assert_equal(xr.open_zarr(trial.store, group=group), trial.undisturbed.read(group))


def test_an_emptied_root_costs_no_curve(trial):
    shutil.copytree(trial.undisturbed.location, trial.store)
    (trial.store / "zarr.json").write_bytes(b"")
    with pytest.warns(UserWarning, match="restored"):
        trial.run()
    trial.check([])
    assert not trial.computed()
