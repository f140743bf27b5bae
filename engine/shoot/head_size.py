"""Framing photos alike: one ratio, one size of head and one eye line."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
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
    """Return the frame that the options ask for, and a notice if the photo differs from its set.

    The turn and the angle of `framing` stay. A ratio alone cuts within its crop. Nothing is padded,
    and a group that the ratio cannot hold gets another ratio.
    """
    if not options.crops:
        return framing.frame, None
    ratio = options.ratio or framing.size[0] / framing.size[1]
    if not heads:
        lack = "It shows no face, so it is cropped about its middle." if options.head else None
        return framing.with_ratio(ratio), lack
    people = _subjects(heads, framing, within_crop=not options.head)
    shortfalls: list[str] = []
    if options.head:
        frame, shortfalls = _by_heads(framing, people, ratio, options.head, options.eye_line)
    else:
        height = Framing(framing.with_ratio(ratio), framing.source).size[1]
        top = people.start[1] - _HEADROOM * max(height - people.size[1], 0)
        frame = framing.with_ratio(ratio, (people.middle, top + height / 2))
    corner, size = Framing(frame, framing.source).rectangle
    # What the photo's own edge cuts off is not the crop's doing.
    start, end = np.maximum(people.start, 0), np.minimum(people.end, framing.sides)
    is_cut = max(*(corner - start), *(end - corner - size)) > _TOLERANCE * size[1]
    if is_cut and people.count > 1:
        margin = _GROUP_MARGIN * people.head
        start = np.minimum(corner, np.maximum(start - margin, 0))
        end = np.maximum(corner + size, np.minimum(end + margin, framing.sides))
        frame = framing.cropped((start + end) / 2, end - start)
        shortfalls = [f"it has another ratio, to keep all {people.count} people in"]
    elif is_cut:
        shortfalls.append("the frame cuts into the head")
    if shortfalls:
        return frame, f"It has too little room, and is not padded: {'; '.join(shortfalls)}."
    share = 100 * people.head / size[1]
    if options.head and people.count > 1 and options.head - share > 100 * _TOLERANCE:
        return frame, f"It is framed as a group of {people.count}, with heads of {share:.0f}%."
    return frame, None


@dataclass(frozen=True)
class _FramedHeads:
    """The heads that a frame is for, in the straightened plane."""

    count: int
    head: float  # the median height of one
    eye_line: float  # of the top row
    start: Vectors  # the corners of the box round them all
    end: Vectors

    @property
    def size(self) -> Vectors:
        return self.end - self.start

    @property
    def middle(self) -> float:
        return float(self.start[0] + self.end[0]) / 2


def _subjects(heads: Sequence[Head], framing: Framing, *, within_crop: bool) -> _FramedHeads:
    eyes = mapped(framing.straightening, np.add([_between_eyes(head) for head in heads], 0.5))
    heights = np.array([_height(head) for head in heads])
    corner, size = framing.rectangle
    inside = np.all((eyes >= corner) & (eyes <= corner + size), axis=1)
    if within_crop and inside.any():
        eyes, heights = eyes[inside], heights[inside]
    near = heights >= _BYSTANDER * heights.max()
    eyes, heights = eyes[near], heights[near]
    half = np.outer(heights, (_HEAD_WIDTH / _HEAD_HEIGHT, 1)) / 2
    start, end = (eyes - half).min(axis=0), (eyes + half).max(axis=0)
    return _FramedHeads(len(eyes), float(np.median(heights)), float(eyes[:, 1].min()), start, end)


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
    framing: Framing, people: _FramedHeads, ratio: float, head: int, eye_line: int | None
) -> tuple[Frame, list[str]]:
    """A group's heads are no larger than leaves them all in, and its top row has the eye line."""
    is_group, margin = people.count > 1, _GROUP_MARGIN * people.head
    height = people.head * 100 / head
    if is_group:
        height = max(height, *((people.size + 2 * margin) / (ratio, 1)))
    size = framing.fitted(framing.sides / 2, (height * ratio, height))[1]
    top = people.eye_line - (eye_line or usual_eye_line(head)) / 100 * size[1]
    if is_group:  # the front row's chins count for more than the line
        top = min(max(top, people.end[1] + margin - size[1]), people.start[1])
    asked = np.array([people.middle, top + size[1] / 2])
    centre, size = framing.fitted(asked, size)

    share, off, shortfalls = 100 * people.head / size[1], (centre - asked) / size[1], []
    if share - head > 100 * _TOLERANCE:
        shortfalls.append(f"the head takes {share:.0f}% of the height, not {head}%")
    if abs(off[1]) > _TOLERANCE:
        eyes, meant = (100 * ((people.eye_line - at[1]) / size[1] + 0.5) for at in (centre, asked))
        shortfalls.append(f"the eyes are {eyes:.0f}% from the top, not {meant:.0f}%")
    if abs(off[0]) > _TOLERANCE:
        shortfalls.append(f"the {'group' if is_group else 'head'} is off the middle")
    return framing.cropped(centre, size), shortfalls
