"""Starting the page."""

import os
import secrets
import socket
import threading
import webbrowser
from pathlib import Path

import click

import corrofleet
from corrofleet.app.folder import Folder
from corrofleet.app.guard import MOST_UPLOAD, Guard
from corrofleet.app.jobs import Job
from corrofleet.app.session import Session
from corrofleet.errors import InputError, suggest
from corrofleet.files import confine_to

LOOPBACK = "127.0.0.1"
# The libraries would take these from the environment as orders to reach other machines or folders.
_UNWANTED_SETTINGS = ("NICEGUI_", "FASTAPI_OTEL_")
_PATIENCE = 60  # seconds; compiling can keep the server from answering for a while
_ICON = (
    '<svg xmlns="http://www.w3.org/2000/svg" viewBox="0 0 16 16"><rect width="16" height="16" rx="3" fill="#0072B2"/>'
    '<path d="M3 12l4-5 2 3 4-6" fill="none" stroke="#fff" stroke-width="1.8"/></svg>'
)


def serve(scenario: str | None, port: int, opens_browser: bool) -> None:
    session, first = _session(scenario)
    listener, secret = _listen(port), secrets.token_urlsafe(24)
    for name in [name for name in os.environ if name.startswith(_UNWANTED_SETTINGS)]:
        del os.environ[name]

    import uvicorn
    from fastapi import FastAPI
    from nicegui import app, ui
    from starlette.formparsers import MultiPartParser

    from corrofleet.app.pages import add_pages, address_of

    MultiPartParser.spool_max_size = (
        2 * MOST_UPLOAD
    )  # a larger upload would pass through a file outside the folder
    add_pages(session)
    server, port = FastAPI(openapi_url=None), listener.getsockname()[1]
    server.add_middleware(Guard, port=port, secret=secret)
    ui.run_with(
        server,
        title="corrofleet",
        favicon=_ICON,
        language="en-GB",
        tailwind=False,
        reconnect_timeout=_PATIENCE,
        binding_refresh_interval=None,
        show_welcome_message=False,
    )
    path = f"{address_of('what-if', first)}&" if first else "/?"
    app.on_startup(
        lambda: _announce(f"http://{LOOPBACK}:{port}{path}secret={secret}", session, opens_browser)
    )
    app.on_shutdown(session.stop)
    config = uvicorn.Config(
        server, log_level="error", ws="wsproto", proxy_headers=False, timeout_graceful_shutdown=1
    )
    uvicorn.Server(config).run([listener])


def _session(scenario: str | None) -> tuple[Session, str | None]:
    """With the name of the scenario to show first. The working folder becomes the current one."""
    is_file = scenario is not None and os.path.isfile(scenario)
    if scenario and not is_file and scenario not in corrofleet.examples():
        raise InputError(
            f"{scenario}: no such file or shipped example; {suggest(scenario, corrofleet.examples())}"
        )
    file = Path(scenario or "").resolve()
    os.chdir(path := file.parent if is_file else Path.cwd().resolve())
    confine_to(path)
    session = Session(Folder(path))
    if not scenario:
        return session, None
    return session, (session.open(file.name) if is_file else session.from_example(scenario)).draft.name


def _listen(port: int) -> socket.socket:
    try:
        return socket.create_server((LOOPBACK, port))
    except OSError as error:
        raise InputError(
            f"cannot listen on port {port}: {os.strerror(error.errno or 0)}; try another --port"
        ) from None


def _announce(address: str, session: Session, opens_browser: bool) -> None:
    click.echo(
        f"The working folder is {session.folder.path}. Press Ctrl-C to stop. Open this address:", err=True
    )
    click.echo(address)
    session.warming_up.start(None, _warm_up)
    if opens_browser:
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()


def _warm_up(job: Job) -> None:
    """Load or compile the engine while the first screen is being read."""
    part = corrofleet.single_part({"type": "exponential", "time_unit": "y", "rate": 1})
    corrofleet.run(part.with_changes({"policies.plan.inspect_every": "1 y"}), 2, progress=job)
