"""Start the workbench on loopback, for a file, a book, a folder or a copy of an example."""

import secrets
import socket
import threading
import webbrowser
from pathlib import Path

from reserving.support.errors import InputError
from reserving.tables.paths import locate

_EXAMPLE_FOLDER = "reserving-example"


def serve(path: Path | None, example: str | None, port: int, browser: bool) -> None:
    """Print the page's address, and answer its requests until Ctrl-C."""
    if path is not None and example is not None:
        raise InputError("Give a file or --example: one, and not both.")
    target = _copy_of(example) if example else (path or Path()).expanduser().absolute()
    if not locate(target).exists():
        raise InputError(f"{path}: no such file. Check the name and the folder.")
    try:
        listener = socket.create_server(("127.0.0.1", port))
    except OSError as error:
        raise InputError(
            f"Port {port} cannot be used: {error.strerror}. Leave out --port."
        ) from None
    with listener:
        # Without this, each small answer waits some 40 ms for the one before to be acknowledged.
        listener.setsockopt(socket.IPPROTO_TCP, socket.TCP_NODELAY, 1)
        token, port = secrets.token_hex(24), listener.getsockname()[1]
        address = f"http://127.0.0.1:{port}/?token={token}"
        print(address, flush=True)
        if browser:
            threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()
        _run(target, listener, token, port)


def _run(target: Path, listener: socket.socket, token: str, port: int) -> None:
    """Load the library while the browser starts. Its first request waits at the socket."""
    import uvicorn

    from reserving.workbench.desk import Desk
    from reserving.workbench.web.app import build_app

    desk = Desk(target)
    config = uvicorn.Config(
        build_app(desk, token, port),
        log_level="warning",
        access_log=False,
        ws="none",
        proxy_headers=False,
        timeout_graceful_shutdown=2,
    )
    try:
        uvicorn.Server(config).run([listener])
    finally:
        desk.cancel_all()


def _copy_of(example: str) -> Path:
    """Copy an example into a folder here. A copy that is there already is opened as it is."""
    from reserving.portfolio.book.example import copy_example_book, example_book
    from reserving.support.storage import make_folder, write_bytes
    from reserving.triangles.sources import example_file

    if example not in ("book", "lob-a", "lob-b"):
        raise InputError(f"There is no example {example!r}. Choose book, lob-a or lob-b.")
    original = example_book() if example == "book" else example_file(example)
    copy = make_folder(_EXAMPLE_FOLDER).absolute() / original.name
    if copy.exists():
        return copy
    if example == "book":
        return copy_example_book(copy.parent)
    write_bytes(copy, original.read_bytes())
    return copy
