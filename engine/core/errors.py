"""Errors whose message is fit to show a photographer."""

NO_FACE = "No face found. Draw a region on the skin."


class RetouchError(Exception):
    """Something the user can mend. The message names the cause."""


class NoFaceError(RetouchError):
    """The job needs a face, and the photo shows none."""

    def __init__(self, message: str = NO_FACE) -> None:
        super().__init__(message)
