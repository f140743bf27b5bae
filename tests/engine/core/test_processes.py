import ctypes
import multiprocessing
import os
import sys
import time
from importlib import import_module

import pytest
from threadpoolctl import threadpool_info

from engine.core.processes import IdleProcess, run_in_processes
from engine.core.progress import Cancelled, silent


def work(task, progress):
    if task == "crash":
        os._exit(9)
    while task == "endless":
        progress(0.5, "Working")
        time.sleep(0.01)
    return task, os.getpid()


def test_a_crash_costs_only_its_own_task():
    results = {}
    tasks = ["a", "b", "crash", "c"]
    run_in_processes(work, tasks, workers=1, on_result=results.__setitem__, on_tick=float)
    assert [results[index] and results[index][0] for index in range(4)] == ["a", "b", None, "c"]
    assert os.getpid() != results[0][1] == results[1][1] != results[3][1]


def test_cancelling_stops_every_worker():
    def cancel_once_both_work(underway):
        if underway == 1:
            raise Cancelled

    with pytest.raises(Cancelled):
        run_in_processes(
            work, ["endless"] * 3, workers=2, on_result=print, on_tick=cancel_once_both_work
        )
    assert not multiprocessing.active_children()


def test_an_idle_process_stays_for_the_next_task_and_is_replaced_if_it_dies_or_is_cancelled():
    def cancel_once_it_works(done, step):
        if done:
            raise Cancelled

    process = IdleProcess(work)
    first, second, crashed, third = (process.run(t, silent) for t in ("a", "b", "crash", "c"))
    assert (first[0], second[0], crashed, third[0]) == ("a", "b", None, "c")
    assert os.getpid() != first[1] == second[1] != third[1]
    with pytest.raises(Cancelled):
        process.run("endless", cancel_once_it_works)
    assert not multiprocessing.active_children()


def threads_of_the_kernels(task, progress):
    import_module("engine.photo._light")
    return {pool["num_threads"] for pool in threadpool_info() if pool["user_api"] == "openmp"}


def test_workers_share_the_cores_among_them(monkeypatch):
    results = {}
    monkeypatch.delenv("OMP_NUM_THREADS", raising=False)
    monkeypatch.setattr("engine.core.processes.usable_cores", lambda: 14)
    run_in_processes(
        threads_of_the_kernels, "ab", workers=2, on_result=results.__setitem__, on_tick=float
    )
    assert results[0] | results[1] <= {7}  # none where the compiler has no OpenMP


def priority(task, progress):
    if sys.platform == "win32":
        return ctypes.windll.kernel32.GetPriorityClass(ctypes.c_void_p(-1))
    return os.nice(0)


def test_an_idle_process_has_the_lowest_priority():
    process = IdleProcess(priority)
    found = process.run(None, silent)
    process.dismiss()
    assert found == 0x40 if sys.platform == "win32" else found >= 19
