"""Stores at s3://, on a server of the test's own."""

import os
import sys
import threading
import uuid

import boto3
import pytest
import xarray as xr
from moto.server import create_backend_app
from werkzeug.serving import make_server

from sidesway.storage import location
from sidesway.storage.errors import StoreError, StoreUnavailableError
from sidesway.storage.store import claim_store, open_store

KEY, SECRET = "dummy-key-id", "dummy-secret-key"


class Server:
    """Its objects outlive a restart, since moto keeps them in this process."""

    def __init__(self):
        self.port, self.bucket = 0, uuid.uuid4().hex
        self.start()
        self.url = f"http://127.0.0.1:{self.port}"

    def start(self):
        # Moto's own server would search all of its services for each request.
        self._server = make_server("127.0.0.1", self.port, create_backend_app("s3"), threaded=True)
        threading.Thread(target=self._server.serve_forever, daemon=True).start()
        self.port = self._server.server_port

    def stop(self):
        self._server.shutdown()
        self._server.server_close()


@pytest.fixture
def server(monkeypatch):
    server = Server()
    for name in [name for name in os.environ if name.startswith(("AWS_", "FSSPEC_"))]:
        monkeypatch.delenv(name)
    settings = {
        "AWS_ENDPOINT_URL": server.url,
        "AWS_ACCESS_KEY_ID": KEY,
        "AWS_SECRET_ACCESS_KEY": SECRET,
        "AWS_DEFAULT_REGION": "us-east-1",
        "AWS_EC2_METADATA_DISABLED": "true",
        "AWS_CONFIG_FILE": os.devnull,
        "AWS_SHARED_CREDENTIALS_FILE": os.devnull,
        "no_proxy": "127.0.0.1",
    }
    for name, value in settings.items():
        monkeypatch.setenv(name, value)
    server.s3 = boto3.Session().client("s3", endpoint_url=server.url)
    server.s3.create_bucket(Bucket=server.bucket)
    yield server
    server.stop()


def test_a_long_outage_stops_the_run_and_a_brief_one_does_not(trial, server, monkeypatch, capfd):
    trial.store = f"s3://{server.bucket}/studies/s.zarr"
    with monkeypatch.context() as impatient:
        impatient.setattr(location, "PATIENCE_SECONDS", 0.5)
        impatient.setattr("sidesway.storage.claim.LEASE_SECONDS", 1)
        with pytest.raises(StoreUnavailableError, match="again to resume") as caught:
            trial.run(after=3, do=server.stop)
    assert KEY not in str(caught.value) and SECRET not in str(caught.value)
    server.start()
    finished = trial.stored()
    assert 0 < len(finished) < 12

    back = threading.Timer(2, server.start)
    trial.run(after=len(finished) + 1, do=lambda: (server.stop(), back.start()))
    back.join()
    trial.check(finished)
    plain = xr.open_zarr(trial.store, group="ida", storage_options={"endpoint_url": server.url})
    xr.testing.assert_equal(plain.load(), trial.undisturbed.read("ida"))

    listed = server.s3.list_objects_v2(Bucket=server.bucket)["Contents"]
    bodies = [
        server.s3.get_object(Bucket=server.bucket, Key=item["Key"])["Body"] for item in listed
    ]
    everything = b"".join(body.read() for body in bodies) + "".join(capfd.readouterr()).encode()
    assert KEY.encode() not in everything and SECRET.encode() not in everything


def test_a_missing_bucket_or_store_is_named(server):
    with pytest.raises(StoreError, match="no Sidesway store"):
        open_store(f"s3://{server.bucket}/absent.zarr")
    with pytest.raises(StoreError, match="bucket"), claim_store("s3://absent/s.zarr"):
        pass


@pytest.mark.parametrize("name", ["s[12]", "s*", "**", "s1::memory", "s1#a b%31"])
def test_a_name_is_never_a_pattern(server, name):
    def keys(store):
        listed = server.s3.list_objects_v2(Bucket=server.bucket, Prefix=f"{store}/")
        return {item["Key"].removeprefix(f"{store}/") for item in listed["Contents"]}

    theirs = {"data/zarr.json", "data/a/c/0", "data/empty/c/0"}
    for key in theirs:
        server.s3.put_object(Bucket=server.bucket, Key=f"s1/{key}", Body=b"theirs")
    about = {"units": "1", "long_name": "something"}
    # Zarr deletes a chunk that holds nothing, where it would otherwise write it.
    dataset = xr.Dataset({"a": ("i", [1.0], about), "empty": ("i", [float("nan")], about)})
    with claim_store(f"s3://{server.bucket}/{name}") as store:
        store.update(workflow="ida", study={}, inputs={})
        store.write("data", dataset)
        store.write("data2", dataset)
        store.drop("data")
    assert keys("s1") == theirs
    assert not keys(name) & theirs
    xr.testing.assert_equal(open_store(store.location).read("data2"), dataset)


def test_no_connection_is_left_open(server, spawn):
    script = f"""
import gc
from sidesway.storage.store import claim_store, open_store
with claim_store("s3://{server.bucket}/s") as kept:
    kept.update(workflow="ida", study={{}}, inputs={{}})
open_store(kept.location)
gc.collect()
"""
    process = spawn(sys.executable, "-c", script)
    assert (process.communicate()[1], process.returncode) == ("", 0)
