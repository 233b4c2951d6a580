"""Stores at s3://, on SeaweedFS."""

import json
import os
import subprocess
import sys
import threading
import uuid
from contextlib import closing, suppress
from http.client import HTTPConnection
from http.server import BaseHTTPRequestHandler, ThreadingHTTPServer
from pathlib import Path

import boto3
import pytest
from botocore.exceptions import BotoCoreError, ClientError

WITNESS = Path(__file__).parents[1] / "faults/witness.py"
KEY, SECRET, BUCKET = "dummy-key-id", "dummy-secret-key", "studies"


@pytest.fixture(scope="module")
def port(daemon, free_ports, until, tmp_path_factory):
    """That of a server with one bucket, which the environment names."""
    folder = tmp_path_factory.mktemp("seaweedfs")
    identity = {
        "name": "tests",
        "credentials": [{"accessKey": KEY, "secretKey": SECRET}],
        "actions": ["Admin", "Read", "Write", "List", "Tagging"],
    }
    (folder / "identities.json").write_text(json.dumps({"identities": [identity]}))
    parts = ("s3", "master", "volume", "filer")
    names = [f"-{part}.port{kind}" for part in parts for kind in ("", ".grpc")]
    ports = dict(zip(names, free_ports(len(names)), strict=True))
    command = """weed server -dir=. -ip=127.0.0.1 -ip.bind=127.0.0.1 -master.telemetry=false
    -master.volumeSizeLimitMB=64 -volume.max=50 -s3 -s3.port.iceberg=0 -s3.config=identities.json"""
    settings = {
        "AWS_ENDPOINT_URL": f"http://127.0.0.1:{ports['-s3.port']}",
        "AWS_ACCESS_KEY_ID": KEY,
        "AWS_SECRET_ACCESS_KEY": SECRET,
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_CONFIG_FILE": os.devnull,
        "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
        "no_proxy": "127.0.0.1",
    }

    def is_ready():
        with suppress(BotoCoreError, ClientError):
            s3.create_bucket(Bucket=BUCKET)
        with suppress(BotoCoreError, ClientError):
            return s3.put_object(Bucket=BUCKET, Key="ready", Body=b"yes")

    options = [f"{name}={number}" for name, number in ports.items()]
    with pytest.MonkeyPatch.context() as patch, daemon(folder / "log", *command.split(), *options):
        for name in [name for name in os.environ if name.startswith(("AWS_", "FSSPEC_"))]:
            patch.delenv(name)
        for name, value in settings.items():
            patch.setenv(name, value)
        s3 = boto3.Session().client("s3", endpoint_url=settings["AWS_ENDPOINT_URL"])
        until(is_ready)
        yield ports["-s3.port"]


class Relay(ThreadingHTTPServer):
    """Leaves the second write of a checksum unanswered, and passes it on much later.

    That is just before the first request that has the method and part of the path in `cue`.
    """

    def __init__(self, port, cue):
        super().__init__(("127.0.0.1", 0), Passer)
        self.port, self.cue, self.lock = port, cue, threading.Lock()
        self.writes, self.held, self.landed = 0, None, None

    def holds(self, request):
        method, path, *_ = request
        with self.lock:
            if self.held and method == self.cue[0] and self.cue[1] in path:
                self.landed, self.held = self.send(self.held)[0], None
            if method == "PUT" and "/ida/checksum/c/" in path:
                self.writes += 1
                if self.writes == 2:
                    self.held = request
                    return True
        return False

    def send(self, request):
        with closing(HTTPConnection("127.0.0.1", self.port, timeout=120)) as server:
            server.request(*request)
            response = server.getresponse()
            return response.status, response.getheaders(), response.read()


class Passer(BaseHTTPRequestHandler):
    protocol_version = "HTTP/1.1"

    def pass_on(self):
        body = self.rfile.read(int(self.headers.get("Content-Length", 0)))
        request = (self.command, self.path, body, dict(self.headers))
        if self.server.holds(request):
            return
        status, headers, body = self.server.send(request)
        self.send_response_only(status)
        for name, value in headers:
            if name.lower() == "transfer-encoding":
                name, value = "Content-Length", len(body)
            self.send_header(name, value)
        self.end_headers()
        self.wfile.write(body)

    do_GET = do_HEAD = do_PUT = do_POST = do_DELETE = pass_on


def run(study, store, folder, **variables):
    """The command must end well and quietly. Returns how many curves it computed."""
    log = folder / uuid.uuid4().hex
    log.touch()
    command = [sys.executable, WITNESS, log, "run", study, "--store", store, "--workers", "1"]
    ended = subprocess.run(
        command, cwd=folder, env=os.environ | variables, capture_output=True, text=True, timeout=600
    )
    assert ended.returncode == 0 and "INCOMPLETE" not in ended.stdout, ended.stderr
    assert "Traceback" not in ended.stderr and "Unclosed" not in ended.stderr, ended.stderr
    return len(log.read_text().split())


@pytest.mark.parametrize(
    "cue",
    [("GET", "/ida/checksum/c/"), ("PUT", "/fragility/")],
    ids=["after the last curve", "during a later stage"],
)
def test_a_study_outlives_a_late_write(port, study, check, cue, tmp_path):
    store = f"s3://{BUCKET}/{tmp_path.name}.zarr"
    with Relay(port, cue) as relay:
        threading.Thread(target=relay.serve_forever, daemon=True).start()
        try:
            endpoint = f"http://127.0.0.1:{relay.server_port}"
            computed = run(study, store, tmp_path, AWS_ENDPOINT_URL=endpoint)
        finally:
            relay.shutdown()
    assert relay.landed == 200 and computed > 12
    check(store)


def test_a_store_spares_its_neighbor_and_outlives_its_root(port, study, check, tmp_path):
    stores = [f"s3://{BUCKET}/{name}" for name in ("s1.zarr", "s[12].zarr")]
    for store in stores:
        assert run(study, store, tmp_path) == 12
    s3 = boto3.Session().client("s3", endpoint_url=f"http://127.0.0.1:{port}")
    s3.put_object(Bucket=BUCKET, Key="s[12].zarr/zarr.json", Body=b"")
    assert run(study, stores[1], tmp_path) == 0
    for store in stores:
        check(store)
