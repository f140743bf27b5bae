"""Rendering a photo that is not on the canvas, and keeping small pictures of the result."""

from __future__ import annotations

from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import TYPE_CHECKING, NamedTuple

from msgspec.structs import replace

from engine.core.errors import RetouchError
from engine.core.geometry import Box
from engine.core.processes import DIED, Assistant
from engine.core.progress import Cancelled, Progress, part
from engine.recipe import UNTOUCHED, Recipe
from engine.storage.identity import FileState
from retouch_gui.document.frames import rendered_and_kept
from retouch_gui.document.opened import OpenPhoto
from retouch_gui.workers import explained

if TYPE_CHECKING:
    from engine.preview.proofs import ProofStore

Keep = Callable[[object, bytes], None]
Found = tuple[FileState | None, int]
"""The file's state, and its number of faces."""


class Proof(NamedTuple):
    """Names one small picture."""

    path: Path
    state: FileState | None
    profile: str | None  # of the display
    recipe: Recipe  # without its light and frame, which are applied as it is loaded
    face: int | None  # None: the whole photo


@cache
def store() -> ProofStore:
    from engine.preview.proofs import ProofStore

    return ProofStore()


def before(recipe: Recipe) -> Recipe:
    """Return what is left of a recipe in the "before" picture."""
    return replace(UNTOUCHED, develop=recipe.develop, corrections=recipe.corrections)


def known_faces(path: Path, state: FileState | None) -> int | None:
    """Return how many faces the photo had when it was last proofed."""
    count = store().get((path, state)) or b""
    return int(count) if count.isdigit() else None


def prove(opened: OpenPhoto, recipe: Recipe, progress: Progress, keep: Keep | None = None) -> int:
    """Render the recipe, keep its proofs before and after, and return the number of faces."""
    from engine.preview.proofs import proof_of, square_round

    keep = keep or store().put
    with opened.renderer() as renderer:
        heads = opened.heads = renderer.heads(recipe, part(progress, 0, 0.3))
    frame = opened.result = rendered_and_kept(opened, recipe, part(progress, 0.3, 0.95))
    boxes: dict[int | None, Box] = {None: opened.frame}
    boxes |= {face: square_round(head.box, opened.frame) for face, head in enumerate(heads)}
    for shown, patches in {before(recipe): (), recipe.retouch_alone: frame.patches}.items():
        for face, box in boxes.items():
            progress(1.0, "Rendering")
            proof = Proof(opened.path, opened.state, opened.profile, shown, face)
            keep(proof, proof_of(opened.original, patches, box))
    keep((opened.path, opened.state), b"%d" % len(heads))
    opened.proved = recipe
    return len(heads)


def open_and_prove(
    path: Path, profile: str | None, recipe: Recipe, progress: Progress, keep: Keep | None = None
) -> Found:
    """The pixels are let go."""
    opened = OpenPhoto(path, profile, recipe, part(progress, 0, 0.2))
    return opened.state, prove(opened, recipe, part(progress, 0.2, 1), keep)


class Prover:
    """Does the same in another process, which leaves the window as quick as when it is idle."""

    def __init__(self) -> None:
        self._assistant = Assistant(_prove_for_another)
        self.dismiss = self._assistant.dismiss

    def open_and_prove(
        self, path: Path, profile: str | None, recipe: Recipe, progress: Progress
    ) -> Found:
        answer = self._assistant.run((path, profile, recipe), progress)
        if answer is None:
            raise RetouchError(DIED)
        if isinstance(answer, RetouchError):
            raise answer
        found, proofs = answer
        for key, proof in proofs.items():
            store().put(key, proof)
        return found


def _prove_for_another(
    task: tuple[Path, str | None, Recipe], progress: Progress
) -> tuple[Found, dict[object, bytes]] | RetouchError:
    proofs: dict[object, bytes] = {}  # sent back, since there may be no disk to keep them on
    try:
        return open_and_prove(*task, progress, proofs.__setitem__), proofs
    except Cancelled:
        raise
    except Exception as error:
        return explained(error)
