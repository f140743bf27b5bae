"""Waiting for a file that a virus scanner, an indexer or a sync client has open.

Windows refuses to replace, rename or delete such a file. They let go within a moment.
"""

import logging
import sys
import time
from collections.abc import Callable
from typing import TypeVar

from engine.core.errors import RetouchError

Result = TypeVar("Result")

_log = logging.getLogger(__name__)

FILES_GET_HELD = sys.platform == "win32"
_PAUSES_S = (0.01, 0.02, 0.05, 0.1, 0.2, *(0.5,) * 15)  # about eight seconds in all


class FileHeldError(RetouchError):
    """Its message ends a sentence that starts "Cannot write photo.jpg: "."""

    def __init__(self) -> None:
        super().__init__("another program has it open, or permission is denied.")


def with_retries(action: Callable[[], Result]) -> Result:
    """Repeat an action on a file while it is refused. Windows gives both causes one number."""
    if not FILES_GET_HELD:
        return action()
    for pause in (*_PAUSES_S, 0):
        try:
            return action()
        except PermissionError as error:
            refusal = error
            time.sleep(pause)
    _log.warning("Gave up waiting for a file: %s", refusal)
    raise FileHeldError from refusal
