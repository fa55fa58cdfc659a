"""Who may call a server, and how a client proves itself: loopback, TLS and a token."""

import hmac
import ipaddress
import os
import re
import ssl
from dataclasses import dataclass, field
from pathlib import Path

import grpc

from headland_core.errors import InputError

LOOPBACK = "127.0.0.1"
_SHORTEST_TOKEN = 16


def is_loopback(host: str) -> bool:
    try:
        return ipaddress.ip_address(host.strip("[]")).is_loopback
    except ValueError:
        return host.lower() == "localhost"


@dataclass(frozen=True)
class Guard:
    """A server's side. Off loopback it needs TLS and a token, unless each is waived by name."""

    address: str = LOOPBACK
    token: str = field(default="", repr=False)
    certificate: Path | None = None
    key: Path | None = None
    no_tls: bool = False
    no_token: bool = False

    def __post_init__(self) -> None:
        _check_token(self.token)
        if bool(self.certificate) != bool(self.key):
            raise InputError("TLS needs both HEADLAND_TLS_CERT and HEADLAND_TLS_KEY.")
        if is_loopback(self.address):
            return
        missing = []
        if not (self.certificate or self.no_tls):
            missing.append("TLS (set HEADLAND_TLS_CERT and HEADLAND_TLS_KEY, or pass --no-tls)")
        if not (self.token or self.no_token):
            missing.append("a token (set HEADLAND_TOKEN, or pass --no-token)")
        if missing:
            raise InputError(f"Serving on '{self.address}' needs {' and '.join(missing)}.")
        if 0 < len(self.token) < _SHORTEST_TOKEN:
            raise InputError(f"The token needs {_SHORTEST_TOKEN} characters or more.")

    @classmethod
    def from_environment(
        cls, address: str = LOOPBACK, no_tls: bool = False, no_token: bool = False
    ) -> "Guard":
        return cls(
            address,
            "" if no_token else _token(),
            None if no_tls else _path("HEADLAND_TLS_CERT"),
            None if no_tls else _path("HEADLAND_TLS_KEY"),
            no_tls,
            no_token,
        )

    def admits(self, authorization: str) -> bool:
        expected = f"Bearer {self.token}"
        return not self.token or hmac.compare_digest(authorization.encode(), expected.encode())

    def tls(self) -> grpc.ServerCredentials | None:
        if not (self.certificate and self.key):
            return None
        pair = _read(self.key), _read(self.certificate)
        try:
            context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
            context.load_cert_chain(self.certificate, self.key, password="")
        except ssl.SSLError:
            raise InputError(
                f"{self.certificate} and {self.key} are no PEM certificate and its unencrypted key."
            ) from None
        return grpc.ssl_server_credentials([pair])

    def endpoint(self, port: int) -> str:
        host = self.address.strip("[]")
        return f"[{host}]:{port}" if ":" in host else f"{host}:{port}"


@dataclass(frozen=True)
class Credentials:
    """A client's side. It speaks TLS off loopback, and wherever it is given an authority."""

    token: str = field(default="", repr=False)
    authority: Path | None = None
    """The PEM certificates to trust; None trusts the public authorities."""
    server_name: str = ""
    """The name in the server's certificate, where the address is another."""
    no_tls: bool = False

    def __post_init__(self) -> None:
        _check_token(self.token)

    @classmethod
    def from_environment(cls) -> "Credentials":
        return cls(
            _token(),
            _path("HEADLAND_TLS_CA"),
            os.environ.get("HEADLAND_TLS_NAME", ""),
            os.environ.get("HEADLAND_NO_TLS", "").lower() in ("1", "true", "yes", "on"),
        )

    def tls(self, address: str) -> grpc.ChannelCredentials | None:
        host = re.sub(r":\d+$", "", address.removeprefix("dns:///"))
        if self.no_tls or (is_loopback(host) and not self.authority):
            return None
        return grpc.ssl_channel_credentials(_read(self.authority) if self.authority else None)


def _check_token(token: str) -> None:
    if not re.fullmatch(r"[!-~]*", token):
        raise InputError("A token may hold only ASCII letters, digits and punctuation.")


def _token() -> str:
    if file := _path("HEADLAND_TOKEN_FILE"):
        if token := _read(file).decode(errors="replace").strip():
            return token
        raise InputError(f"The token file {file} is empty.")
    return os.environ.get("HEADLAND_TOKEN", "").strip()


def _path(variable: str) -> Path | None:
    return Path(os.environ[variable]) if os.environ.get(variable) else None


def _read(file: Path) -> bytes:
    try:
        return file.read_bytes()
    except OSError as error:
        raise InputError(f"Cannot read {file}: {error.strerror}.") from None
