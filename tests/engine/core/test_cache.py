import threading

from engine.core.cache import StageCache
from engine.core.threads import both


def test_two_threads_that_need_one_stage_compute_it_once():
    cache, started, results = StageCache(), threading.Event(), []

    def compute():
        started.set()
        results.append(object())
        threading.Event().wait(0.05)
        return results[-1]

    def later():
        started.wait()
        return cache.get("stage", 1, compute)

    first, second = both(lambda: cache.get("stage", 1, compute), later)
    assert first is second and len(results) == 1
