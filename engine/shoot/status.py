"""Where a photo stands, told without decoding it."""

from dataclasses import dataclass
from pathlib import Path
from typing import Literal

from engine.photo.facts import read_rating
from engine.recipe import Recipe
from engine.shoot.exported import exports_before_move, exports_from
from engine.shoot.kept import kept_of
from engine.shoot.people_file import stored_appearances
from engine.shoot.rating import Rating
from engine.shoot.recipe_file import digest_of
from engine.shoot.same_photo import PhotoFile
from engine.shoot.sidecar import SavedEdits, load_sidecar

ExportState = Literal["never", "current", "changed"]


@dataclass(frozen=True)
class Status:
    saved: SavedEdits
    rating: Rating  # ours, or else the photo's own
    exported: ExportState


def photo_status(path: Path) -> Status:
    saved = load_sidecar(path)
    rating = saved.rating
    if rating is None:
        stars = read_rating(path)
        rating = Rating(max(stars, 0), rejected=stars < 0)
    return Status(saved, rating, export_state(path, saved.recipe))


def export_state(path: Path, recipe: Recipe | None) -> ExportState:
    """Say whether the photo's latest export, or its Save Back, still shows `recipe`."""
    people = stored_appearances(path)
    kept, edits = kept_of(path), digest_of(recipe and recipe.with_people(people))
    if kept and kept.edits == edits:
        return "current"
    pixels = kept.copy if kept else path
    made = exports_from(path) or exports_before_move(pixels)
    exports = [export for export in made if export.provenance.content == "photo"]
    if not exports:
        return "changed" if kept else "never"
    latest = exports[0]
    same_edits = (
        edits == latest.provenance.recipe or digest_of(recipe, *people) == latest.own_recipe
    )
    is_current = same_edits and PhotoFile(pixels).is_same_file(latest.made_from)
    return "current" if is_current else "changed"
