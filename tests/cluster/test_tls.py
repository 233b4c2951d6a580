import asyncio
import shutil
import signal
import ssl
import subprocess

import pytest
from distributed.comm import connect as open_comm

from sidesway.cluster.connect import connect
from sidesway.cluster.errors import ClusterError
from sidesway.cluster.tls import security

pytestmark = pytest.mark.skipif(not shutil.which("openssl"), reason="needs openssl")


def make_certificates(folder):
    """An authority, and a certificate and key that it has signed."""
    folder.mkdir()
    new = "openssl req -x509 -newkey ec -pkeyopt ec_paramgen_curve:P-256 -nodes -days 1"
    for rest in (
        "-subj /CN=ca -addext keyUsage=keyCertSign -keyout ca.key -out ca.pem",
        "-subj /CN=member -addext basicConstraints=CA:FALSE "
        "-CA ca.pem -CAkey ca.key -keyout key.pem -out cert.pem",
    ):
        subprocess.run(f"{new} {rest}".split(), cwd=folder, check=True, capture_output=True)
    return folder / "ca.pem", folder / "cert.pem", folder / "key.pem"


async def ask_identity(address, context):
    comm = await open_comm(address, timeout=2, ssl_context=context)
    try:
        await comm.write({"op": "identity"})
        return await comm.read()
    finally:
        comm.abort()


def test_only_members_get_in(sidesway_cluster, listeners, until, gone, tmp_path):
    ca, cert, key = make_certificates(tmp_path / "ours")
    flags = ["--tls-ca-file", ca, "--tls-cert", cert, "--tls-key", key]
    process, links = sidesway_cluster("--workers", 1, *flags, stderr=subprocess.PIPE)
    address = links["scheduler"]
    with connect(address, security=security(ca, cert, key)) as client:
        assert client.submit(abs, -1).result() == 1
        (worker,) = client.nthreads()
    assert address.startswith("tls://127.0.0.1:")
    assert worker.startswith("tls://127.0.0.1:")
    assert listeners(process.pid) == ["127.0.0.1"] * 4

    # Both of these trust the server, so it is the server that refuses them.
    anonymous = ssl.create_default_context(cafile=ca)
    anonymous.check_hostname = False
    stranger = security(ca, *make_certificates(tmp_path / "theirs")[1:])
    for place, context in [
        (address, anonymous),
        (worker, anonymous),
        (address, stranger.get_connection_args("client")["ssl_context"]),
        (address.replace("tls", "tcp"), None),
    ]:
        with pytest.raises(OSError):
            asyncio.run(ask_identity(place, context))
    anonymous.load_cert_chain(cert, key)
    assert until(lambda: asyncio.run(ask_identity(address, anonymous)))["type"] == "Scheduler"

    (child,) = process.children()
    process.send_signal(signal.SIGINT)
    assert process.communicate(timeout=120) == ("", "Press Ctrl-C to stop.\n")
    assert process.returncode == 0
    assert gone(child)


def test_wrong_files_are_named(tmp_path):
    ca, cert, key = make_certificates(tmp_path / "ours")
    with pytest.raises(ClusterError, match="--tls-ca-file"):
        security(None, cert, key)
    with pytest.raises(ClusterError, match=r"lost\.pem: no such file"):
        security(ca, tmp_path / "lost.pem", key)
    with pytest.raises(ClusterError, match="the certificate's own"):
        security(ca, cert, ca.with_suffix(".key"))
    with pytest.raises(ClusterError, match="not encrypted"):
        connect("tcp://127.0.0.1:1", security=security(ca, cert, key)).__enter__()
