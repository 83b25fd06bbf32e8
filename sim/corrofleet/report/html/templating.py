"""The HTML templates. Everything put into them is escaped, except SVG that matplotlib has escaped already."""

from collections.abc import Iterable
from functools import cache

from jinja2 import Environment, PackageLoader, StrictUndefined

from corrofleet.report.text.sheets import Block, Code, Sheet


@cache
def templates() -> Environment:
    loader = PackageLoader("corrofleet.report.html")
    environment = Environment(loader=loader, autoescape=True, trim_blocks=True, undefined=StrictUndefined)
    environment.tests |= {
        "sheet": lambda item: isinstance(item, Sheet),
        "code": lambda item: isinstance(item, Code),
    }
    return environment


def blocks_as_html(blocks: Iterable[Block]) -> str:
    """For a notebook."""
    return templates().get_template("notebook.html").render(blocks=blocks)
