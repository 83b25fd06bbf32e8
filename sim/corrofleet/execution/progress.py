"""Hearing how long work is going."""


class Progress:
    """Hears how a run is going. This one says nothing."""

    def compiling(self) -> None:
        """The engine is about to be compiled, which happens once after installing."""

    def advance(self, done: int, total: int) -> None:
        """So many replications are done."""

    def stage(self, number: int, count: int) -> "Progress":
        """For one of several runs of about equal size."""
        return _Stage(self, number, count)

    def quiet(self) -> "Progress":
        """For a run that is too small a part of the work to show."""
        return _Stage(self, 0, 0)


class _Stage(Progress):
    def __init__(self, whole: Progress, number: int, count: int) -> None:
        self.whole, self.number, self.count = whole, number, count

    def compiling(self) -> None:
        self.whole.compiling()

    def advance(self, done: int, total: int) -> None:
        if self.count:
            self.whole.advance(self.number * total + done, self.count * total)
