"""The regions proposed for necks and bodies."""

from collections.abc import Iterator, Sequence

import numpy as np

from engine.core.arrays import Labels, Mask, Points
from engine.core.geometry import Box
from engine.core.raster import bounds, by_label, components, dilate, erode
from engine.scene.heads import Head
from engine.scene.part_map import PartMap
from engine.scene.site import Site
from engine.scene.tone import likeness
from engine.scene.zones import outlines_round

# In eye distances.
_THINNEST = 0.07  # half the width of a sliver along the jaw or a strap
_SMALLEST_AREA = 0.12
_SCRAP = 0.5  # area
_NECK_REACH = 1.4, 2.5  # aside and down from the face's middle
_MARGIN = 0.1

_MOST_PIECES = 8  # of one body
_ONE_OWNER = 0.75  # share of a piece of skin

_NECK_FROM = 0.3  # eye distances under the head's centre
_TOUCHING = 1.5  # px, which takes in diagonal neighbours


def nearest_head(places: Points, heads: Sequence[Head]) -> Labels:
    """Return the index of the head whose body each place most likely belongs to."""
    return np.argmin([head.distance_from_body(places) for head in heads], axis=0).astype(np.int32)


def propose_body_zones(
    part_map: PartMap, heads: Sequence[Head], faces: Sequence[Site]
) -> Iterator[tuple[Head, str, Points]]:
    """Yield the owner, name and outline of each piece of bare skin that no face has."""
    roi = part_map.roi
    skin = part_map.parts.rough(roi, "body", "face") > 0.5
    for site in faces:
        skin &= ~roi.taken_from(site, site.territory)
    places = roi.places(roi.shape)
    owners = _owners(skin, places, heads)
    for face in faces:
        if (head := face.head) is None:
            continue
        unit, theirs = head.eye_distance * roi.zoom, skin & (owners == heads.index(head))
        box = bounds(theirs).grown(2 * _MARGIN * unit + 2) & Box.of(skin)
        own = theirs[box.slices] & (likeness(roi.density[box.slices], face) > 0.5)
        own = dilate(erode(own, _THINNEST * unit), _THINNEST * unit)
        neck = _neck(own, places[box.slices], head, unit)
        for stem, area in ("Body", own & ~neck), ("Neck", neck):
            outlines = outlines_round(area, _MARGIN * unit, _SMALLEST_AREA * unit**2)
            for number, outline in enumerate(outlines[:_MOST_PIECES], 1):
                yield (
                    head,
                    stem if number == 1 else f"{stem} {number}",
                    roi.to_photo(outline + np.array([box.left, box.top])),
                )


def _owners(skin: Mask, places: Points, heads: Sequence[Head]) -> Labels:
    """Give each piece of skin to one person, unless two touch in it."""
    owners = np.zeros(skin.shape, np.int32)
    if len(heads) == 1:
        return owners
    owners[skin] = nearest_head(places[skin], heads)
    pieces, boxes = components(skin)
    for label, box in enumerate(boxes, 1):
        piece = pieces[box.slices] == label
        votes = np.bincount(owners[box.slices][piece])
        if votes.max() > _ONE_OWNER * votes.sum():
            owners[box.slices][piece] = votes.argmax()
    return owners


def _neck(skin: Mask, places: Points, head: Head, unit: float) -> Mask:
    """Return the largest piece of skin just under the face, with any scraps that hang on it."""
    offsets = (places[skin] - head.centre) / head.eye_distance
    aside, down = np.abs(offsets @ head.down[::-1]), offsets @ head.down
    under = np.zeros_like(skin)
    under[skin] = (aside < _NECK_REACH[0]) & (down > _NECK_FROM) & (down < _NECK_REACH[1])
    pieces, _ = components(under)
    neck = under & (pieces == np.bincount(pieces[under], minlength=1).argmax())
    rest, _ = components(skin & ~neck)
    is_scrap = np.bincount(rest[skin], minlength=1) < _SCRAP * unit**2
    is_scrap &= np.bincount(rest[dilate(neck, _TOUCHING)], minlength=len(is_scrap)) > 0
    return neck | (skin & by_label(is_scrap, rest))
