"""Reaches a server, and decides when a call is worth repeating."""

from __future__ import annotations

import ipaddress
import math
import os
import random
import time
from dataclasses import dataclass, field
from pathlib import Path
from typing import Any
from urllib.parse import urlsplit

import grpc

from .._errors import InputError, ServerError
from .._keywords import FilePath, is_path, text, wrong_type
from ..v1 import service_pb2, service_pb2_grpc

_GREETING_SECONDS = 20
_FIRST_PAUSE, _LONGEST_PAUSE = 0.05, 2.0
_CHANNEL_OPTIONS = [
    ("grpc.initial_reconnect_backoff_ms", 100),
    ("grpc.max_reconnect_backoff_ms", 2000),
    # Longer than a stream's heartbeat, so that only a silent connection is pinged.
    ("grpc.keepalive_time_ms", 20_000),
    ("grpc.http2.ping_timeout_ms", 20_000),
    # Otherwise a new client would inherit an old one's pause after a failure.
    ("grpc.use_local_subchannel_pool", 1),
]
# Those of a broken connection. The server's own errors have details too.
_TRANSPORT_CODES = {"UNKNOWN", "INTERNAL", "CANCELLED", "RESOURCE_EXHAUSTED", "DEADLINE_EXCEEDED"}


@dataclass
class Endpoint:
    """Where a server is, and what to show it. No message quotes an argument, which may hold a secret."""

    host_and_port: str
    uses_tls: bool
    token: str | None = field(repr=False)
    server_ca: bytes | None = field(repr=False)
    client_cert: bytes | None = field(repr=False)
    client_key: bytes | None = field(repr=False)


def endpoint_of(address: str | None, token: str | None, files: dict[str, FilePath | None], insecure: bool) -> Endpoint:
    """What is None is taken from the command's environment variables."""
    address = os.environ.get("TREECUT_SERVER") if address is None else address
    if not address:
        raise InputError("give the server's address, or set TREECUT_SERVER")
    ca, cert, key = (_read(name, files[name]) for name in ("server_ca", "client_cert", "client_key"))
    if (cert is None) != (key is None):
        raise InputError("client_cert and client_key go together")
    has_certificates = ca is not None or cert is not None
    scheme, host, port = _split(text("address", address), "https" if has_certificates else "http")
    if has_certificates and scheme == "http":
        raise InputError("certificates need an https:// address")
    token = _token(token, files["token_file"])
    insecure = insecure or os.environ.get("TREECUT_INSECURE_TOKEN", "").lower() in ("1", "true", "t", "yes", "y", "on")
    if token and not (scheme == "https" or _is_local(host) or insecure):
        raise InputError("the token would travel unencrypted: use an https:// address, or give insecure=True")
    return Endpoint(f"[{host}]:{port}" if ":" in host else f"{host}:{port}", scheme == "https", token, ca, cert, key)


def _split(address: str, default_scheme: str) -> tuple[str, str, int]:
    try:
        url = urlsplit(address if "://" in address else f"{default_scheme}://{address}")
        if url.scheme in ("http", "https") and url.hostname and "@" not in url.netloc and url.path in ("", "/"):
            return url.scheme, url.hostname, url.port or (443 if url.scheme == "https" else 80)
    except ValueError:
        pass
    raise InputError("address must be HOST:PORT or an http(s):// URL")


def _read(argument: str, path: FilePath | None) -> bytes | None:
    if path is None:
        path = os.environ.get(f"TREECUT_{argument.upper()}") or None
    if path is None:
        return None
    if not is_path(path):
        raise wrong_type(argument, "a file's path", type(path))
    try:
        return Path(path).expanduser().read_bytes()
    except OSError as error:
        raise InputError(f"cannot read the file of {argument}: {error.strerror}") from None


def _token(token: str | None, path: FilePath | None) -> str | None:
    if token is None:
        saved = _read("token_file", path)
        token = os.environ.get("TREECUT_TOKEN", "") if saved is None else saved.decode("utf-8-sig", "replace")
    elif path is not None:
        raise InputError("token and token_file both give the token; use one")
    if not (isinstance(token, str) and token.strip().isascii() and token.strip().isprintable()):
        raise InputError("the token must be one line of ASCII")
    return token.strip() or None


def _is_local(host: str) -> bool:
    try:
        return ipaddress.ip_address(host).is_loopback
    except ValueError:
        return host == "localhost"


class Connection:
    """A channel to a server that has answered once. A mistyped address should not look like an outage."""

    def __init__(self, endpoint: Endpoint, patience: float) -> None:
        self.address, self.patience = endpoint.host_and_port, patience
        self._metadata = [("authorization", f"Bearer {endpoint.token}")] if endpoint.token else []
        target = f"dns:///{self.address}"
        if endpoint.uses_tls:
            credentials = grpc.ssl_channel_credentials(endpoint.server_ca, endpoint.client_key, endpoint.client_cert)
            self.channel = grpc.secure_channel(target, credentials, _CHANNEL_OPTIONS)
        else:
            self.channel = grpc.insecure_channel(target, _CHANNEL_OPTIONS)
        self._stub = service_pb2_grpc.SolverServiceStub(self.channel)  # type: ignore[no-untyped-call]
        try:
            self.call("GetLimits", service_pb2.GetLimitsRequest(), _GREETING_SECONDS)
        except grpc.RpcError as error:
            self.channel.close()
            if error.code() == grpc.StatusCode.UNAUTHENTICATED:
                raise ServerError(f"{error.details()}; give token or token_file", error.code().name) from None
            raise ServerError(f"cannot reach {self.address}: {error.details()}", error.code().name) from None

    def call(self, method: str, request: object, timeout: float | None = None) -> Any:
        return getattr(self._stub, method)(request, metadata=self._metadata, timeout=timeout)


def is_transient(error: grpc.RpcError) -> bool:
    """Whether the connection or the server has failed, and not the request."""
    trailers: Any = error.trailing_metadata() or ()
    details = dict(trailers).get("grpc-status-details-bin", b"")
    is_of_transport = not details and error.code().name in _TRANSPORT_CODES
    return is_of_transport or error.code() == grpc.StatusCode.UNAVAILABLE or b"/google.rpc.RetryInfo" in details


class Backoff:
    """Paces the attempts during an outage, and ends them after `patience` seconds."""

    def __init__(self, patience: float) -> None:
        self._patience = patience
        self.reset()

    def reset(self) -> None:
        self._outage_start, self._pause = math.inf, _FIRST_PAUSE

    def next_pause(self) -> float | None:
        """None if it is time to give up. Clients that failed together spread out."""
        now = time.monotonic()
        self._outage_start = min(self._outage_start, now)
        pause, self._pause = self._pause, min(2 * self._pause, _LONGEST_PAUSE)
        return pause * random.SystemRandom().uniform(0.5, 1) if now - self._outage_start < self._patience else None
