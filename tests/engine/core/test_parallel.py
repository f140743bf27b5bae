import threading
import time
from functools import partial

import pytest

from engine.core.parallel import run_in_threads
from engine.core.progress import Cancelled, silent


@pytest.mark.parametrize("threads", [1, 3])
def test_results_keep_their_order_and_only_this_thread_reports(threads):
    reports = []

    def job(number, progress):
        progress(0.5, "")
        time.sleep(0.002 * (number % 3))
        return number

    def report(done, step):
        reports.append((done, threading.current_thread()))

    assert run_in_threads([partial(job, n) for n in range(9)], report, threads=threads) == [
        *range(9)
    ]
    assert {thread for _, thread in reports} == {threading.current_thread()}
    assert reports == sorted(reports)


def test_lanes_within_lanes_do_not_wait_for_helpers_that_are_all_busy():
    def inner(progress):
        return run_in_threads([lambda _: 1] * 5, progress, threads=4)

    assert run_in_threads([inner] * 8, silent, threads=4) == [[1] * 5] * 8


@pytest.mark.parametrize("error", [Cancelled, MemoryError])
def test_a_failure_in_any_lane_stops_the_others_and_is_raised(error):
    together, caller = threading.Barrier(3), threading.current_thread()
    first = threading.Lock()

    def job(progress):
        together.wait()
        is_caller = threading.current_thread() is caller
        if is_caller == (error is Cancelled) and first.acquire(blocking=False):
            raise error
        while not is_caller:
            progress(0, "")
            time.sleep(0.001)

    with pytest.raises(error):
        run_in_threads([job] * 3, silent, threads=3)
