"""What a batch is asked to do for one photo, and what came of it."""

from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

from engine.core.errors import RetouchError
from engine.core.free_memory import is_out_of_memory
from engine.photo.export_options import ExportOptions
from engine.recipe import Frame
from engine.shoot.retouching import Edit
from engine.storage.identity import FileState
from engine.storage.reading import cause_of

Status = Literal["done", "skipped", "failed"]
Reason = Literal["there", "changed", "in the way", "no face", "no source", "no edits", "no memory"]


@dataclass(frozen=True)
class Destination:
    path: Path
    options: ExportOptions
    is_file: bool = False  # the one photo's file, and not a folder


@dataclass(frozen=True)
class Output:
    target: Path
    options: ExportOptions
    number: int | None = None  # in its name
    replaces: FileState | None = None  # the file at `target` that may go
    notices: tuple[str, ...] = ()
    frame: Frame | None = None  # known once the photo is open


@dataclass(frozen=True)
class BatchJob:
    source: Path
    outputs: tuple[Output, ...] = ()
    edit: Edit = field(default_factory=Edit)


@dataclass(frozen=True)
class Outcome:
    source: Path
    status: Status
    message: str  # names the photo
    target: Path | None = None
    reason: Reason | None = None
    notices: tuple[str, ...] = ()
    faces: int | None = None  # that were retouched


def failure(source: Path, error: Exception) -> Outcome:
    if is_out_of_memory(error):
        return Outcome(source, "failed", f"{source}: {cause_of(MemoryError())}", reason="no memory")
    expected = isinstance(error, RetouchError | OSError)
    cause = cause_of(error) if expected else f"unexpected {type(error).__name__}: {error}"
    named = cause.startswith(f"Cannot open {source}:")
    return Outcome(source, "failed", cause if named else f"{source}: {cause}")


def tally(outcomes: Iterable[Outcome]) -> Counter[str | tuple[str, str | None]]:
    """Count by status, and by status and reason together."""
    return Counter(key for each in outcomes for key in (each.status, (each.status, each.reason)))
