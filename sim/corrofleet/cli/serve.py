"""The command that opens the page."""

from importlib.util import find_spec

import click

from corrofleet.errors import InputError


@click.command()
@click.argument("scenario", required=False)
@click.option(
    "--port",
    type=click.IntRange(0, 65535),
    default=0,
    show_default="any that is free",
    help="The port to listen on.",
)
@click.option("--no-browser", is_flag=True, help="Only print the address to open.")
def serve(scenario: str | None, port: int, no_browser: bool) -> None:
    """Do the whole job in a browser, on this computer alone.

    The page keeps to one working folder: that of SCENARIO if it is a file, and otherwise the current one.
    """
    if not find_spec("nicegui"):
        raise InputError(
            'the page needs the extra "app". In the folder of corrofleet\'s source, run: pip install ".[app]". '
            'For a wheel or a git address, add [app] in the same way, as in "corrofleet[app] @ git+ADDRESS"'
        )
    from corrofleet.app.server import serve

    serve(scenario, port, not no_browser)
