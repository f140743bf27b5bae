"""How the window's thread and the workers take turns with the interpreter."""

import sys
from collections.abc import Iterator
from contextlib import contextmanager

_SHORT_S, _LONG_S = 0.0001, 0.005  # Python's default is the long one
_SHORTEST_ON_WINDOWS_S = 0.001  # it waits whole milliseconds, and a thread would spin for less


def take_short_turns() -> None:
    """Many calls into Qt let go of the interpreter, and a worker may then keep it for a turn."""
    sys.setswitchinterval(_SHORTEST_ON_WINDOWS_S if sys.platform == "win32" else _SHORT_S)


@contextmanager
def long_turns() -> Iterator[None]:
    """For thousands of quick calls that keep hold of it, which short turns would keep breaking."""
    usual = sys.getswitchinterval()
    sys.setswitchinterval(_LONG_S)
    try:
        yield
    finally:
        # Python counts whole microseconds, and rounds down.
        sys.setswitchinterval(usual + 5e-7)
