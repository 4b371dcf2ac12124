"""Serve one folder on this machine alone, until Ctrl-C."""

import gc
import os
import secrets
import socket
import threading
import webbrowser
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path

import uvicorn
from filelock import FileLock, Timeout

from evenward.app.desk import Desk
from evenward.app.folder import Folder
from evenward.app.guard import Guard
from evenward.app.routes import application
from evenward.errors import InputError

_LOOPBACK = "127.0.0.1"


def serve(path: Path, port: int, announce: Callable[[str], None], *, browse: bool) -> None:
    """Serve the app. A `port` of 0 is any free one. `announce` is told the address."""
    try:
        path.mkdir(parents=True, exist_ok=True)
        (lock := FileLock(path / ".evenward.lock")).acquire(timeout=0)
    except Timeout:
        raise InputError(f"Another evenward app has {path} open. Use its page, or stop it first.") from None
    except OSError as error:
        raise InputError(f"The folder {path} can't be used: {error.strerror}. Name another.") from None
    opener = path / "open-evenward.html"
    gc.set_threshold(50_000)  # A full collection scans the whole region, and would hold up a stroke.
    try:
        desk, token = Desk(Folder(path)), secrets.token_urlsafe(24)
        with _listening(port) as listener, suppress(KeyboardInterrupt):
            port = listener.getsockname()[1]
            announce(address := f"http://{_LOOPBACK}:{port}/{token}/")
            if browse:
                _open_in_a_browser(address, opener)
            config = uvicorn.Config(
                Guard(application(desk, token), token, port),
                log_level="warning",
                lifespan="off",
                ws="none",
                proxy_headers=False,
                timeout_graceful_shutdown=3,
            )
            try:
                uvicorn.Server(config).run([listener])
            finally:
                desk.stop(wait=True)
    finally:
        opener.unlink(missing_ok=True)
        lock.release()


def _listening(port: int) -> socket.socket:
    try:
        listener = socket.create_server((_LOOPBACK, port))
    except (OSError, OverflowError) as error:
        raise InputError(f"Port {port} can't be used ({error}). Choose another with `port=`.") from None
    listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)  # A small reply must not wait for more.
    return listener


def _open_in_a_browser(address: str, opener: Path) -> None:
    """Open the address through a private file. On a command line, other users could read the token."""
    with suppress(OSError):
        opener.unlink(missing_ok=True)
        with os.fdopen(os.open(opener, os.O_WRONLY | os.O_CREAT | os.O_EXCL, 0o600), "w") as file:
            file.write(f'<!doctype html><meta http-equiv="refresh" content="0;url={address}">')
        threading.Thread(target=webbrowser.open, args=[opener.absolute().as_uri()], daemon=True).start()
