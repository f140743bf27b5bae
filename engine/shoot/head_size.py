"""Framing photos alike: one ratio, one size of head and one eye line."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

import numpy as np

from engine.photo.export_options import ExportOptions
from engine.photo.frame import Framing, Vectors, mapped
from engine.recipe import Frame

if TYPE_CHECKING:
    from engine.scene.heads import Head

# In eye distances of 63 mm. An adult's head is about 225 mm from chin to crown, with the eyes
# halfway, and 160 mm wide with the ears.
_HEAD_HEIGHT, _HEAD_WIDTH = 3.6, 2.55
_EYES_ABOVE_CENTRE = 0.3  # of a face without a mesh
_CHIN = 152  # in the mesh

_HEADROOM = 0.25  # of the height that a head leaves free, the share above it
_GROUP_MARGIN = 0.5  # head heights to each side of a group, for the shoulders
_BYSTANDER = 0.4  # of the largest head's size; smaller ones are in the background
_TOLERANCE = 0.01  # of the frame's height, within which a head counts as placed


def usual_eye_line(head: float) -> float:
    """Return the eyes' distance from the top for a head of this size; both in percent."""
    return head / 2 + _HEADROOM * (100 - head)


def frame_for(
    options: ExportOptions, framing: Framing, heads: Sequence[Head]
) -> tuple[Frame, str | None]:
    """Return the frame that the options ask for, and how the photo falls short of that.

    The turn and the angle of `framing` stay. A ratio alone cuts within its crop. Nothing is padded.
    """
    if not options.crops:
        return framing.frame, None
    ratio = options.ratio or framing.size[0] / framing.size[1]
    if not heads:
        lack = "It shows no face, so it is cropped about its middle." if options.head else None
        return framing.with_ratio(ratio), lack
    eyes, heights = _subjects(heads, framing, within_crop=not options.head)
    half = np.outer(heights, (_HEAD_WIDTH / _HEAD_HEIGHT, 1)) / 2
    start, end = (eyes - half).min(axis=0), (eyes + half).max(axis=0)
    shortfalls: list[str] = []
    if options.head:
        frame, shortfalls = _by_heads(options, framing, ratio, eyes, heights, start, end)
    else:
        height = Framing(framing.with_ratio(ratio), framing.source).size[1]
        top = start[1] - _HEADROOM * max(height - (end - start)[1], 0)
        frame = framing.with_ratio(ratio, ((start[0] + end[0]) / 2, top + height / 2))
    corner, size = Framing(frame, framing.source).rectangle
    # What the photo's own edge cuts off is not the crop's doing.
    start, end, slack = np.maximum(start, 0), np.minimum(end, framing.sides), _TOLERANCE * size[1]
    if np.any(start < corner - slack) or np.any(end > corner + size + slack):
        shortfalls.append("the frame cuts into a head")
    lack = f"It has too little room for this crop: {', and '.join(shortfalls)}. It is not padded."
    return frame, lack if shortfalls else None


def _subjects(
    heads: Sequence[Head], framing: Framing, *, within_crop: bool
) -> tuple[Vectors, Vectors]:
    """Return the place between the eyes, in the straightened plane, and the height of each."""
    eyes = mapped(framing.straightening, np.add([_between_eyes(head) for head in heads], 0.5))
    heights = np.array([_height(head) for head in heads])
    corner, size = framing.rectangle
    inside = np.all((eyes >= corner) & (eyes <= corner + size), axis=1)
    if within_crop and inside.any():
        eyes, heights = eyes[inside], heights[inside]
    near = heights >= _BYSTANDER * heights.max()
    return eyes[near], heights[near]


def _between_eyes(head: Head) -> Vectors:
    if head.mesh:
        return np.asarray(head.mesh.eyes.mean(axis=0), np.float64)
    up = np.array([np.sin(head.roll), -np.cos(head.roll)])
    return np.asarray(head.centre + up * _EYES_ABOVE_CENTRE * head.eye_distance)


def _height(head: Head) -> float:
    """From chin to crown, without the hair. A face's width and its length each say half."""
    by_width = _HEAD_HEIGHT * head.eye_distance
    if head.mesh is None:
        return by_width
    mesh = head.mesh
    to_chin = mesh.points[_CHIN] - mesh.eyes.mean(axis=0)
    return float(np.sqrt(by_width * 2 * np.linalg.norm(to_chin)))


def _by_heads(
    options: ExportOptions,
    framing: Framing,
    ratio: float,
    eyes: Vectors,
    heights: Vectors,
    start: Vectors,
    end: Vectors,
) -> tuple[Frame, list[str]]:
    """A group's heads are no larger than leaves them all in, and its top row has the line."""
    assert options.head
    is_group, head = len(eyes) > 1, float(np.median(heights))
    height, line = head * 100 / options.head, eyes[:, 1].min()
    if is_group:
        needed = end - start + 2 * _GROUP_MARGIN * head
        height = max(height, needed[0] / ratio, needed[1])
    wanted = np.array([height * ratio, height])
    size = framing.fitted(framing.sides / 2, wanted)[1]
    share = 100 * head / size[1]
    top = line - (options.eye_line or usual_eye_line(options.head)) / 100 * size[1]
    if is_group:  # the front row's chins count for more than the line
        top = min(max(top, end[1] + _GROUP_MARGIN * head - size[1]), start[1])
    asked = np.array([(start[0] + end[0]) / 2, top + size[1] / 2])
    centre, size = framing.fitted(asked, size)

    off, shortfalls = (centre - asked) / size[1], []
    if not is_group and share - options.head > 100 * _TOLERANCE:
        shortfalls.append(f"the head takes {share:.0f}% of the height, not {options.head}%")
    if abs(off[1]) > _TOLERANCE:
        eyes_at, meant = (100 * ((line - at[1]) / size[1] + 0.5) for at in (centre, asked))
        shortfalls.append(f"the eyes are {eyes_at:.0f}% from the top, not {meant:.0f}%")
    if abs(off[0]) > _TOLERANCE:
        shortfalls.append(f"the {'group' if is_group else 'head'} is off the middle")
    return framing.cropped(centre, size), shortfalls
