"""How an answer shows itself in a notebook. The package sets this, so that answers need not import reports."""

from collections.abc import Callable
from typing import Any

as_html: Callable[[Any], str]
