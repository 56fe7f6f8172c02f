"""What the settings say about who gets in, and the secrets that follow from it."""

import os
import secrets
import ssl
from pathlib import Path

from atrex.network import is_loopback
from atrex.settings import Settings
from atrex.text import InputError


def is_private(settings: Settings) -> bool:
    """Whether only this machine can reach us. A container always listens on every address."""
    return is_loopback(settings.published_on or settings.host)


def open_logon(settings: Settings) -> bool:
    return is_private(settings) if settings.open_logon is None else settings.open_logon


def token_file(settings: Settings) -> Path:
    return settings.data_dir / "control-token"


def control_token(settings: Settings) -> str | None:
    """The server's token. Off loopback there always is one, unless the operator says not."""
    if settings.control_token:
        return settings.control_token.get_secret_value()
    if is_private(settings) or settings.open_control:
        return None
    if not (token := known_token(settings)):
        token = secrets.token_urlsafe(24)
        try:
            with os.fdopen(
                os.open(token_file(settings), os.O_WRONLY | os.O_CREAT, 0o600), "w"
            ) as file:
                file.write(f"{token}\n")
        except OSError as error:
            raise InputError(f"cannot write {token_file(settings)}: {error.strerror}") from None
    return token


def known_token(settings: Settings) -> str | None:
    """The token for a command that calls the exchange."""
    if settings.control_token:
        return settings.control_token.get_secret_value()
    try:
        return token_file(settings).read_text().strip() or None
    except OSError:
        return None


def fix_tls(settings: Settings) -> ssl.SSLContext | None:
    if settings.tls_cert is None:
        if settings.tls_key is not None:
            raise InputError("tls_key: it needs tls_cert")
        return None
    context = ssl.SSLContext(ssl.PROTOCOL_TLS_SERVER)
    try:
        context.load_cert_chain(settings.tls_cert, settings.tls_key, password="")
    except OSError as error:
        files = " and ".join(str(path) for path in (settings.tls_cert, settings.tls_key) if path)
        why = "not a PEM certificate and its unencrypted key"
        why = why if isinstance(error, ssl.SSLError) else error.strerror or why
        raise InputError(f"tls_cert: cannot use {files}: {why}") from None
    return context
