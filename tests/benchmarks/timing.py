"""Timing, and lines of the report."""

import time

import numpy as np


def seconds(*calls, runs=5):
    """Return each call's median time. They take turns, so that noise falls on all alike."""
    times = np.zeros((runs + 1, len(calls)))
    for run, index in np.ndindex(times.shape):
        began = time.perf_counter()
        calls[index]()
        times[run, index] = time.perf_counter() - began
    return np.median(times[1:], axis=0).tolist()  # the first run loads models and warms caches


def report(name, value, unit, *, least=None, most=None, note=""):
    target = ""
    if least is not None:
        target = f"at least {least:g}: {'met' if value >= least else 'MISSED'}"
    if most is not None:
        target = f"at most {most:g}: {'met' if value <= most else 'MISSED'}"
    print(f"{name:46} {value:8.2f} {unit:4} {target:24} {note}".rstrip(), flush=True)
