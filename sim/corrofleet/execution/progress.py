"""Hearing how long work is going."""


class Progress:
    """Hears how a study is going, and says nothing.

    To show progress, pass a study a subclass that overrides `advance` and perhaps `compiling`. It has no
    attributes.

    Examples
    --------
    >>> import corrofleet
    >>> class Counter(corrofleet.Progress):
    ...     def advance(self, done, total):
    ...         self.share = done / total
    >>> result = corrofleet.run("rudders", replications=2, progress=(counter := Counter()))
    >>> counter.share
    1.0
    """

    def compiling(self) -> None:
        """The engine is about to be compiled, which happens once after installing."""

    def advance(self, done: int, total: int) -> None:
        """Hear that more of the work is done.

        Parameters
        ----------
        done
            The steps finished so far. In `run`, a step is a replication.
        total
            The steps now planned. It may grow, as it does when a precision is asked for.
        """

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
