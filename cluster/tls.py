"""Mutual TLS: each side of every connection shows a certificate signed by one authority."""

import ssl
from pathlib import Path

from distributed import Security

from sidesway.cluster.errors import ClusterError

_ROLES = ("client", "scheduler", "worker")


def security(ca_file: Path | None, cert: Path | None, key: Path | None) -> Security:
    """Dask's security settings from three PEM files or, given none, from Dask's configuration."""
    if not (ca_file or cert or key):
        return Security()
    if not (ca_file and cert):
        raise ClusterError(
            "TLS needs --tls-ca-file and --tls-cert, and --tls-key unless the key is in the "
            "certificate's file."
        )
    for path in filter(None, (ca_file, cert, key)):
        if not path.is_file():
            raise ClusterError(f"{path}: no such file. Check the path.")
    files = {f"tls_{role}_cert": str(cert.resolve()) for role in _ROLES}
    files |= {f"tls_{role}_key": str(key.resolve()) for role in _ROLES if key}
    settings = Security(require_encryption=True, tls_ca_file=str(ca_file.resolve()), **files)
    try:
        settings.get_connection_args("client")
    except (ssl.SSLError, OSError) as error:
        raise ClusterError(
            f"{ca_file}, {cert} and {key or 'its key'} cannot be used for TLS ({error}). They must "
            "be PEM files, and the key must be the certificate's own."
        ) from None
    return settings


def tls_options(settings: Security, role: str) -> list[str]:
    """The options that give a command this role's files. A key may be in the certificate's file."""
    if not settings.require_encryption:
        return []
    config = settings.get_tls_config_for_role(role)
    files = {"ca-file": config["ca_file"], "cert": config["cert"], "key": config["key"]}
    # Dask's configuration may hold a key's own text, which must never be shown.
    paths = {name: path for name, path in files.items() if path and "\n" not in path}
    return [word for name, path in paths.items() for word in (f"--tls-{name}", path)]
