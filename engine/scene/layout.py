"""Divide a photo into sites: one for each face, and others for what is drawn elsewhere."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import cv2
import numpy as np

from engine.core.arrays import Floats, Mask
from engine.core.cache import StageCache
from engine.core.geometry import Box, merge_overlapping
from engine.core.progress import Progress, part
from engine.photo.photo import Photo
from engine.recipe import Point, Recipe, Region, Stroke
from engine.scene.finder import find_faces
from engine.scene.heads import Head
from engine.scene.mesh import BROWS, EYES, LIPS, Face
from engine.scene.parts import Part
from engine.scene.site import Canvas, Site
from engine.scene.skin import SkinModel, bare_skin, face_skin
from engine.scene.zones import propose_zones

# In eye distances.
_FACE_MARGIN = 0.1  # room for a jaw to sag into
_SOURCE_MARGIN = 0.25  # round a drawn shape, to find clean skin in
_SPILL = 0.1  # a shape may reach this far past a face and still be on it


@dataclass(frozen=True)
class _Shape:
    """A polygon, or with a radius a stroke."""

    points: tuple[Point, ...]
    radius: float = 0.0

    @cached_property
    def box(self) -> Box:
        return Box.around(self.points).grown(self.radius)

    def mask(self, canvas: Canvas) -> Mask:
        if self.radius:
            return canvas.brushed(self.points, self.radius + 0.1 * canvas.eye_distance)
        return canvas.inside(self.points)


@dataclass(frozen=True)
class _MeshParts:
    """The parts that the mesh and the skin's colour can tell."""

    faces: list[Face]

    def share(self, canvas: Canvas, *parts: Part) -> Floats:
        found = np.zeros(canvas.shape, np.bool_)
        for face in self.faces:
            for name, rings in ("eye", EYES), ("brow", BROWS), ("lips", [LIPS]):
                if name in parts:
                    found |= canvas.inside(*(face.points[ring] for ring in rings))
            if "face" in parts and face.box.overlaps(canvas.box):
                found |= face_skin(canvas, face)[0]
        return found.astype(np.float32)


def guess_eye_distance(skin_area: float, frame: Box) -> float:
    """Estimate the scale with no face in view: people outline about a forehead's worth of skin."""
    return max(float(np.sqrt(skin_area)), min(frame.shape) / 10, 120.0)


def face_canvas(photo: Photo, face: Face) -> Canvas:
    box = face.box.grown(_FACE_MARGIN * face.eye_distance).aligned() & Box.of(photo.pixels)
    return Canvas(photo, box, face.eye_distance)


class Layout:
    """The sites of one photo. Off the faces, only `limit`, a mask of the photo, can be skin."""

    def __init__(self, photo: Photo, limit: Mask | None = None) -> None:
        self._photo, self._limit = photo, limit
        self._faces: list[Face] | None = None
        self._heads: list[Head] = []
        self._cache = StageCache()
        self._face_sites: list[Site] = []
        self._models: list[SkinModel] = []
        self._elsewhere: dict[tuple[Box, float, tuple[_Shape, ...]], Site] = {}

    def _meshes(self, progress: Progress) -> list[Face]:
        if self._faces is None:
            self._faces = find_faces(self._photo, progress)
            self._heads = [replace(Head.of(f), number=n) for n, f in enumerate(self._faces)]
        return self._faces

    def heads(self, recipe: Recipe, progress: Progress) -> list[Head]:
        """Return the heads from left to right."""
        self._meshes(progress)
        return list(self._heads)

    def proposed(self, recipe: Recipe, progress: Progress) -> tuple[Region, ...]:
        """Return the zones of every person, numbered from 0; none if there is no face."""

        def propose() -> tuple[Region, ...]:
            regions: list[Region] = []
            for site in self._sites_of_faces(progress):
                for name, outline in propose_zones(site):
                    points = tuple((round(x, 1), round(y, 1)) for x, y in outline.tolist())
                    regions.append(Region(len(regions), points, name, face=site.face_index))
            return tuple(regions)

        return self._cache.get("proposed", None, propose)

    def sites(self, recipe: Recipe, progress: Progress) -> list[Site]:
        """Return a site for each face, then those for regions and strokes elsewhere."""
        strokes = tuple(stroke for stroke in recipe.strokes if stroke.mode == "heal")
        outlines = tuple(region.points for region in recipe.active_regions("include"))
        inputs = outlines, strokes, recipe.eye_distance
        return list(self._cache.get("sites", inputs, lambda: self._sites(*inputs, progress)))

    def _sites_of_faces(self, progress: Progress) -> list[Site]:
        faces = self._meshes(part(progress, 0, 0.6))
        for index in range(len(self._face_sites), len(faces)):
            progress(0.6 + 0.4 * index / len(faces), "Finding skin")
            face = faces[index]
            canvas = face_canvas(self._photo, face)
            skin, model = face_skin(canvas, face)
            territory = _territory(canvas, face, faces)
            parts, head = _MeshParts(faces), self._heads[index]
            site = Site.on(canvas, territory, skin, parts, head, index, is_face=True)
            self._face_sites.append(site)
            self._models.append(model)
        return list(self._face_sites)

    def _sites(
        self,
        outlines: Iterable[tuple[Point, ...]],
        strokes: Iterable[Stroke],
        eye_distance: float | None,
        progress: Progress,
    ) -> list[Site]:
        face_sites, frame = self._sites_of_faces(progress), Box.of(self._photo.pixels)
        faces = self._meshes(progress)
        shapes = [_Shape(points) for points in outlines]
        shapes += [_Shape(stroke.points, stroke.radius) for stroke in strokes]
        scales = {
            shape: eye_distance or _scale_near(shape, faces, frame)
            for shape in shapes
            if shape.box.overlaps(frame) and not any(_lies_on(shape, face) for face in faces)
        }
        boxes = (
            s.box.grown(_SOURCE_MARGIN * scale).aligned() & frame for s, scale in scales.items()
        )

        in_use = {}
        for box in merge_overlapping(boxes):
            progress(1.0, "Finding skin")
            members = tuple(shape for shape in scales if shape.box.overlaps(box))
            key = box, max(scales[shape] for shape in members), members
            in_use[key] = self._elsewhere.get(key) or self._site_elsewhere(*key)
        for key in self._elsewhere.keys() - in_use.keys():
            self._elsewhere[key].cache.clear()
        self._elsewhere = in_use
        return face_sites + list(in_use.values())

    def notices(self, recipe: Recipe, progress: Progress) -> list[str]:
        """Return what a user should know of how the recipe's places fit this photo."""
        sites = self.sites(recipe, progress)
        return [
            f"The region “{region.name}” covers no skin, so nothing in it changes."
            for region in recipe.active_regions("include")
            if region.face is None
            and not any(site.skin[site.inside(region.points)].any() for site in sites)
        ]

    def release(self) -> None:
        for site in (*self._face_sites, *self._elsewhere.values()):
            site.cache.clear()

    def _site_elsewhere(self, box: Box, eye_distance: float, shapes: Sequence[_Shape]) -> Site:
        canvas = Canvas(self._photo, box, eye_distance)
        drawn = np.zeros(canvas.shape, np.bool_)
        for shape in shapes:
            drawn |= shape.mask(canvas)
        drawn = self._limited(canvas, drawn)
        territory, model = np.ones(canvas.shape, np.bool_), None
        for face, face_model in zip(self._faces or (), self._models, strict=True):
            on_face = canvas.inside(face.outline)
            territory &= ~on_face
            # What spills over from a face may be all hair, and is no sample of skin.
            if np.count_nonzero(drawn & on_face) > 0.25 * min(drawn.sum(), on_face.sum()):
                model = face_model
        skin = self._limited(canvas, bare_skin(canvas, drawn, model))
        return Site.on(canvas, territory, skin, _MeshParts(self._faces or []))

    def _limited(self, canvas: Canvas, skin: Mask) -> Mask:
        return skin if self._limit is None else skin & canvas.mask_of(self._limit)


def _territory(canvas: Canvas, face: Face, faces: Sequence[Face]) -> Mask:
    """Return the face's outline, less what is nearer to a face that overlaps it."""

    def distance_from(other: Face) -> np.ndarray:
        x, y = canvas.face_frame(other)
        return np.hypot(x, y - 0.4)

    territory = canvas.inside(face.outline)
    for other in faces:
        if other is not face and other.box.overlaps(canvas.box):
            nearer = distance_from(other) < distance_from(face)
            territory &= ~(canvas.inside(other.outline) & nearer)
    return territory


def _lies_on(shape: _Shape, face: Face) -> bool:
    least_depth = shape.radius or -_SPILL * face.eye_distance
    return shape.box.overlaps(face.box.grown(_SPILL * face.eye_distance)) and all(
        cv2.pointPolygonTest(face.outline, (float(x), float(y)), measureDist=True) >= least_depth
        for x, y in shape.points
    )


def _scale_near(shape: _Shape, faces: Sequence[Face], frame: Box) -> float:
    if not faces:
        return guess_eye_distance(0 if shape.radius else (shape.box & frame).area, frame)
    centre = np.mean(shape.points, axis=0)
    return min(faces, key=lambda face: np.linalg.norm(face.eyes.mean(0) - centre)).eye_distance
