"""An answer's figures as files, each drawn once."""

from collections.abc import Sequence
from functools import partial

from corrofleet.report.plots import sharing, style
from corrofleet.report.plots.figures import Figure


class Drawings:
    """The PNG and the report's wide SVG come from one drawing. The SVG for a phone has its own."""

    def __init__(self, with_png: bool = False) -> None:
        # The SVG comes first, so that it is the same in a report rebuilt without the PNG.
        self._wide_kinds = ["svg", "png"] if with_png else ["svg"]
        self._drawn: dict[tuple[str, bool], dict[str, bytes]] = {}

    def file(self, figure: Figure, kind: str, narrow: bool = False) -> bytes:
        if (figure.name, narrow) not in self._drawn:
            self._drawn[figure.name, narrow] = self._draw(figure, narrow)
        return self._drawn[figure.name, narrow][kind]

    def draw_ahead(self, figures: Sequence[Figure], workers: int | None) -> None:
        """Use more cores, if that is safe. What fails here is drawn again by `file`, which then says why."""
        if copies := sharing.copies_allowed(workers):
            wanted = [(figure, narrow) for narrow in (False, True) for figure in figures]
            made = sharing.shared([partial(self._draw, *each) for each in wanted], copies)
            for number, files in made.items():
                figure, narrow = wanted[number]
                self._drawn[figure.name, narrow] = files

    def _draw(self, figure: Figure, narrow: bool) -> dict[str, bytes]:
        if narrow:
            return style.render(figure.draw, ["svg"], (style.NARROW, figure.size[1]))
        return style.render(figure.draw, self._wide_kinds, figure.size)
