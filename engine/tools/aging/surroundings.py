"""Sites for what ages with a face: its hair, its neck and ears, and all that sags."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np

from engine.core.arrays import Mask
from engine.core.geometry import Box
from engine.core.raster import bounds, dilate, distance_to, erode, pieces_touching
from engine.scene.heads import Head
from engine.scene.parts import Part
from engine.scene.site import Roi, Site
from engine.tools.aging import REACH

_SKETCH_UNIT = 20  # pixels in an eye distance
# In eye distances.
_MARGIN = 0.2
_THINNEST_FACE = 0.25
_WIDEST = 3.0  # from the line of head and body; what lies farther out is a neighbour's
_GAP = 0.1  # that a strap or a shadow may leave between two locks

_OF_A_FACE: tuple[Part, ...] = ("face", "beard", "brow", "eye", "lips", "teeth")


@dataclass(frozen=True, eq=False)
class Surroundings:
    """A rough map of the photo round one head."""

    face_site: Site
    head: Head

    @cached_property
    def sketch(self) -> Roi:
        site = self.face_site
        box = Box.around(self.head.centre).grown(REACH * site.eye_distance)
        return Roi(
            site.photo, box & Box.of(site.photo.pixels), site.eye_distance, most_unit=_SKETCH_UNIT
        )

    @cached_property
    def face(self) -> Mask:
        return self.sketch.inside(self.head.outline)

    @cached_property
    def _own(self) -> Mask:
        """What is nearer to this face than to anybody else's."""
        unit = self.sketch.unit
        faces = self.face_site.parts.rough(self.sketch, *_OF_A_FACE) > 0.5
        others = erode(faces & ~dilate(self.face, _MARGIN * unit), _THINNEST_FACE * unit)
        if not others.any():
            return np.ones_like(faces)
        return distance_to(erode(self.face, _THINNEST_FACE * unit)) < distance_to(others)

    def attached(self, *parts: Part) -> Mask:
        """Return, on the sketch, the pieces of these parts that belong to this head."""
        found = (self.face_site.parts.rough(self.sketch, *parts) > 0.3) & self._own
        aside = self.head.distance_from_body(self.sketch.places(found.shape))
        found &= aside < _WIDEST * self.head.eye_distance
        joined = dilate(found | self.face, _GAP * self.sketch.unit)
        return found & pieces_touching(joined, self.face)

    def site_round(self, area: Mask, most_unit: float) -> Site:
        """Return a site, with no skin yet, whose territory is an area of the sketch and its rim."""
        photo, eye_distance = self.face_site.photo, self.face_site.eye_distance
        area = dilate(area, _MARGIN * self.sketch.unit) & self._own | area
        box = Box.around(self.sketch.to_photo(bounds(area).corners)).aligned() & Box.of(
            photo.pixels
        )
        territory = Roi(photo, box, eye_distance, most_unit=most_unit).taken_from(self.sketch, area)
        return Site(
            photo, box, eye_distance, territory, np.zeros_like(territory), self.face_site.parts,
            self.head, most_unit=most_unit,
        )  # fmt: skip
