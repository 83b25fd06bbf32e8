"""The page's work in the background."""

import threading

import corrofleet
from corrofleet.app.jobs import Lane

PATIENCE = 120  # seconds; the engine may have to compile


def finish(lane, about, answer):
    """Start a job and wait for it. It runs only when the one in hand has ended."""
    done = threading.Event()

    def work(job):
        job.answer = answer
        done.set()
        return answer

    lane.want(about, work)
    assert done.wait(PATIENCE)


def test_a_new_edit_stops_the_run_for_the_old_one():
    lane, begun, edited = Lane(), threading.Event(), threading.Event()

    def long_run(job):
        job.answer = "rough"
        begun.set()
        edited.wait(PATIENCE)
        return corrofleet.run("rudders", 50, workers=1, progress=job)

    lane.want("before", long_run)
    assert begun.wait(PATIENCE)
    old = lane.job
    lane.want("before", long_run)
    assert lane.job is old and old.is_running

    lane.want("between", lambda _: "never worked out")
    between = lane.job
    assert lane.answered.answer == "rough"
    lane.stop()
    edited.set()
    finish(lane, "after", "new")

    assert (old.is_over, old.answer, old.error) == (True, "rough", "")
    assert (between.answer, lane.answered.answer) == (None, "new")
