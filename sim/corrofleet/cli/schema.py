"""The command that gives an editor the scenario format."""

from pathlib import Path

import click

from corrofleet.cli import common


@click.command()
@click.argument("file", type=click.Path(path_type=Path), required=False)
@common.force
@common.as_json
def schema(file: Path | None, force: bool, as_json: bool) -> None:
    """Print the JSON Schema of scenario files, or save it as FILE.

    With it, an editor can suggest keys, explain them, and mark mistakes as you type.
    """
    from corrofleet.files import write_files
    from corrofleet.scenario.json_schema import schema_text

    if file is None:
        click.echo(schema_text(), nl=False)
        return
    # Windows PowerShell would save redirected output as UTF-16, which editors do not expect of a schema.
    write_files(file.parent, {file.name: schema_text().encode()}, force)
    if as_json:
        common.print_json({"file": str(file)})
    else:
        click.echo(f"Wrote {file}. Begin each scenario in that folder with this line:")
        click.echo(f"# yaml-language-server: $schema=./{file.name}")
