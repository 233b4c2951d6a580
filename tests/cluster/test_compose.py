"""docker-compose.yml, as far as it can be tried without Docker."""

import json
import os
import shutil
import subprocess
import sys
import uuid
from pathlib import Path

import pytest
import xarray as xr
import yaml

ROOT = Path(__file__).parents[2]
COMPOSE = ROOT / "docker-compose.yml"
SERVICES = yaml.safe_load(COMPOSE.read_text())["services"]
HOSTS = {"scheduler": "10.9.0.2", "worker1": "10.9.0.3", "worker2": "10.9.0.4"}


def test_it_fits_the_schema():
    check = "-m check_jsonschema --builtin-schema vendor.compose-spec"
    subprocess.run([sys.executable, *check.split(), COMPOSE], check=True)


def test_nothing_runs_as_root_or_is_published_beyond_loopback():
    assert "\nUSER sidesway\n" in (ROOT / "Dockerfile").read_text()
    assert {service["user"] for service in SERVICES.values()} == {"sidesway"}
    ports = [port for service in SERVICES.values() for port in service.get("ports", [])]
    assert [port.split(":")[0] for port in ports] == ["127.0.0.1"] * 2


def test_the_studies_folder_is_never_taken_for_a_volume():
    (studies,) = [item for item in SERVICES["scheduler"]["volumes"] if "STUDIES" in str(item)]
    assert (studies["type"], studies["read_only"]) == ("bind", True)


@pytest.fixture
def on_host(tmp_path):
    """Turns a command into one for a host on a private network.

    Only the scheduler sees the folder `files`, and its name resolves as it would under Docker.
    """
    prefix = f"sidesway-{uuid.uuid4().hex[:6]}-"
    switch = f"{prefix}switch"
    if not shutil.which("ip") or subprocess.call(["ip", "netns", "add", switch]):
        pytest.skip("needs iproute2 and the right to make network namespaces")
    steps = [f"-n {switch} link add name bridge0 up type bridge"]
    for name, address in HOSTS.items():
        host = prefix + name
        steps += [
            f"netns add {host}",
            f"-n {switch} link add {name} type veth peer name eth0 netns {host}",
            f"-n {switch} link set {name} master bridge0 up",
            f"-n {host} address add {address}/24 dev eth0",
            f"-n {host} link set eth0 up",
            f"-n {host} link set lo up",
            f"-n {host} route add default via 10.9.0.1",
        ]
    (tmp_path / "hosts").write_text(f"127.0.0.1 localhost\n{HOSTS['scheduler']} scheduler\n")
    (tmp_path / "files").mkdir()

    def on_host(name, command):
        mounts = f"mount --bind {tmp_path}/hosts /etc/hosts"
        if name != "scheduler":
            mounts += f" && mount -t tmpfs none {tmp_path}/files"
        path = os.pathsep.join([str(Path(sys.executable).parent), os.environ["PATH"]])
        shell = ["sh", "-c", f'{mounts} && cd {tmp_path}/files && exec "$@"', "sh"]
        return [
            "ip",
            "netns",
            "exec",
            prefix + name,
            "env",
            f"PATH={path}",
            "no_proxy=*",
            *shell,
            *command,
        ]

    try:
        for step in steps:
            subprocess.run(["ip", *step.split()], check=True)
        yield on_host
    finally:
        for name in ("switch", *HOSTS):
            subprocess.call(["ip", "netns", "delete", prefix + name])


def test_its_commands_run_a_users_model_across_hosts(on_host, start, until, tmp_path):
    def healthy(host, service):
        _, *command = SERVICES[service]["healthcheck"]["test"]
        return subprocess.run(on_host(host, command), capture_output=True).returncode == 0

    def up(host, service):
        assert not healthy(host, service)
        replace = "import os, sys; os.execvp(sys.argv[1], sys.argv[1:])"
        process = start("-c", replace, *on_host(host, SERVICES[service]["command"]))
        assert process.stdout.readline().startswith("Scheduler: tcp://")
        until(lambda: healthy(host, service))
        return process

    def sidesway(arguments):
        command = on_host("scheduler", ["sidesway", *arguments.split(), "--json"])
        return json.loads(subprocess.check_output(command, timeout=400))

    files = tmp_path / "files"
    shutil.copytree(ROOT / "examples/own_model", files, dirs_exist_ok=True)
    rows = "".join(f"{i / 100},{0.5 * (0 < i < 40)}\n" for i in range(60))
    (files / "pulse.txt").write_text(f"time (s),acceleration (g)\n{rows}")
    study = (
        (files / "study.toml").read_text().replace('"farfield:2a", "farfield:17a"', '"pulse.txt"')
    )
    (files / "study.toml").write_text(study)

    services = [up("scheduler", "scheduler"), up("worker1", "worker"), up("worker2", "worker")]
    sidesway("submit study.toml --scheduler tcp://scheduler:8786 --store own.zarr --samples 1")
    status = sidesway("status own.zarr --watch")
    assert (status["done"], status["failed"]) == (2, 0)
    assert (xr.open_zarr(files / "own.zarr", group="ida").collapse_sa > 0).all()
    for process in reversed(services):
        process.terminate()
        assert process.wait(120) == 0
