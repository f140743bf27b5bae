"""Carrying the user's word on a mole from one photo of a face to the others."""

import numpy as np
from msgspec.structs import replace

from engine.core.arrays import Points
from engine.detection.marks import Findings, Mark
from engine.recipe import FaceMark, MarkChoice, MarkKind, Recipe
from engine.scene.mesh import Face

LASTING_KINDS: tuple[MarkKind, ...] = ("mole", "scar")
"""What a person has in every photo. A click on another kind is for that photo alone."""

_SPOTS: tuple[MarkKind, ...] = ("mole", "blemish", "freckle")  # a mole may pass for these
_REACH = 0.08  # eye distances; about 5 mm, by which the mesh may slip on the skin
_NEIGHBOURS = 8  # points of the mesh among which a triangle is sought


def on_face(face: Face, mark: Mark, *, remove: bool) -> FaceMark:
    """Tie a mark to the triangle of near mesh points that holds it best."""
    point = np.array([*mark.point, 1.0])
    near = np.argsort(np.linalg.norm(face.points - point[:2], axis=1))[:_NEIGHBOURS]
    triples = np.array([(a, b, c) for a in near for b in near for c in near if a < b < c])
    corners = np.concatenate([face.points[triples], np.ones((len(triples), 3, 1))], axis=2)
    weights = np.linalg.pinv(corners.transpose(0, 2, 1)) @ point
    misses = np.linalg.norm(np.einsum("tc,tcx->tx", weights, corners) - point, axis=1)
    best = (np.linalg.norm(weights, axis=1) + misses).argmin()  # the least extrapolation
    (a, b, c), (u, v, _) = triples[best].tolist(), weights[best].round(4).tolist()
    return FaceMark((a, b, c), (u, v, round(1 - u - v, 4)), remove)


def mark_at_place(findings: Findings, wanted: FaceMark) -> Mark | None:
    """Return the mark at that place of this face, a mole before any other spot."""
    face = findings.site.face
    if face is None or max(wanted.corners) >= len(face.points):
        return None
    place: Points = np.array(wanted.weights, np.float32) @ face.points[list(wanted.corners)]
    x, y = place.tolist()
    reach = _REACH * face.eye_distance
    mole = findings.mark_at((x, y), reach, findings.of_kind(*LASTING_KINDS))
    return mole or findings.mark_at((x, y), reach / 2, findings.of_kind(*_SPOTS))


def with_marks(recipe: Recipe, findings: Findings, marks: tuple[FaceMark, ...]) -> Recipe:
    """Add a choice for each of a person's marks that is found. The photo's own beat them."""
    found = ((mark_at_place(findings, each), each.remove) for each in marks)
    choices = tuple(MarkChoice(mark.point, remove) for mark, remove in found if mark)
    return replace(recipe, choices=choices + recipe.choices) if choices else recipe


def for_findings(recipe: Recipe, findings: Findings) -> Recipe:
    """Return the recipe as it is for the person whose marks these are."""
    place = findings.site.head.place if findings.site.head else None
    person = recipe.appearance_at(place)
    return with_marks(recipe.for_face(place), findings, person.marks if person else ())
