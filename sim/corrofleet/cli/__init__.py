"""The command line. It only parses and prints, and imports the rest when a command needs it."""

import gc
import os
import re
import sys
import threading
from typing import Any

import click

from corrofleet.cli import decide, formulas, measurements, schema, serve, simulate, what_if
from corrofleet.cli.quoting import command_line
from corrofleet.errors import InputError
from corrofleet.report.text.streams import guarded
from corrofleet.version import __version__


def _explain(error: Exception) -> str:
    cause = str(error)
    if isinstance(error, MemoryError):
        cause = "ran out of memory; close other programs, or use a smaller fleet or table, or fewer --workers"
    elif isinstance(error, OSError) and error.filename:
        cause = f"{error.filename}: {error.strerror}"
    return "\n".join([cause, *getattr(error, "__notes__", [])])


def _with_flags(message: str, command: click.Command | None) -> str:
    """The library names an argument as Python spells it, which is not what was typed."""
    for option in command.params if command else []:
        if isinstance(option, click.Option) and "_" in (option.name or ""):
            message = re.sub(rf"^{option.name} ", f"{max(option.opts, key=len)} ", message)
    return message


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(self.commands)

    def main(self, *args: Any, **options: Any) -> Any:
        with guarded():
            return super().main(*args, **options)

    def parse_args(self, ctx: click.Context, args: list[str]) -> list[str]:
        ctx.meta["command"] = command_line(["corrofleet", *args])
        return super().parse_args(ctx, args)

    def invoke(self, ctx: click.Context) -> Any:
        # Linear algebra here is small, and its idle threads would only fight the workers for cores.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        try:
            return super().invoke(ctx)
        except (InputError, MemoryError, OSError) as error:
            command = self.commands.get(ctx.invoked_subcommand or "")
            click.echo(f"Error: {_with_flags(_explain(error), command)}", err=True)
            ctx.exit(2)
        except KeyboardInterrupt:
            click.echo("Stopped.", err=True)
            sys.stdout.flush()
            if sum(not thread.daemon for thread in threading.enumerate()) > 1:
                os._exit(130)  # a thread may be deep in compiling, and a normal exit would wait for it
            ctx.exit(130)


@click.group(cls=_Commands, context_settings={"help_option_names": ["-h", "--help"], "show_default": True})
@click.version_option(__version__, prog_name="corrofleet")
def main() -> None:
    """Simulate fleet corrosion and compare maintenance policies.

    SCENARIO is a YAML file or the name of a shipped example. To begin:

    \b
      corrofleet serve
      corrofleet run mixed-fleet
      corrofleet new carrier-wing my-fleet.yaml
    """


for command in (
    serve.serve,
    simulate.run,
    decide.optimize,
    simulate.check,
    simulate.new,
    simulate.trace,
    formulas.interval,
    formulas.validate,
    measurements.fit,
    measurements.forecast,
    measurements.backtest,
    what_if.environment,
    what_if.sweep,
    what_if.sensitivity,
    decide.report,
    schema.schema,
):
    main.add_command(command)


def script() -> None:
    """The installed command. Searching the libraries' objects for garbage would be a fifth of a short run."""
    gc.set_threshold(200_000)
    try:
        main()
    finally:
        gc.freeze()
