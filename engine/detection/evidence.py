"""How strongly each pixel speaks for a line, given the skin round it and its place on the face."""

from dataclasses import dataclass
from functools import cached_property, reduce

import cv2
import numpy as np

from engine.core.arrays import Floats, Mask
from engine.core.raster import GREY, blur, erode, masked_blur, mix, resize, smoothstep
from engine.detection import planes
from engine.detection.flaws import flaws_of
from engine.detection.gabor import LineField, line_field
from engine.detection.prior import place_weights
from engine.scene.anatomy import relief
from engine.scene.mesh import Face
from engine.scene.site import Site

# Sizes are in eye distances.
_NORMALISING_SIGMA = 0.15
_EDGE_MARGIN = 0.005  # the shadow of a brow or a frame is no wrinkle

_NOISE_FLOOR = 0.012  # response; keeps clear skin's grain from being normalised up to a line
_RELIEF_DAMPING = 0.75
_USUAL_CHANCE = 0.2
_DOUBT = 0.03  # the network alone never rules a line out
_VOUCHED = 0.3  # chance, where wrinkles are usual: a deep fold there is no outline
_NETWORK_WEIGHT = 0.2

_CARRY_SIGMA = 0.016  # eye distances over which the skin's tone is carried past its edge
# The band across the eyes, in the face frame.
_BRIDGE_HALF_WIDTH = 0.25
_BAND_MIDDLE = 0.1
_BAND_HALF_HEIGHT = 0.35
# An outline is upright and soft.
_UPRIGHT_GAIN = 1.4  # a line within 32° of the vertical counts in full
_SOFT_BREADTH = 0.35, 0.55


@dataclass(frozen=True, eq=False)
class LineEvidence:
    """What is known of a site's lines before any region is looked at."""

    field: LineField
    darkness: Floats
    where: Mask
    gain: Floats  # over the response's local mean, and weighed by place and direction
    grain: float  # the response of clear skin
    crease: Floats  # the network's chance of a crease, and more where people have one
    sloping: Floats  # at half scale, 1 round the eyes, where lines run along slopes of light
    has_mesh: bool

    @cached_property
    def salience(self) -> Floats:
        return self.field.response * self.gain


def line_evidence(site: Site) -> LineEvidence:
    flaws = flaws_of(site)
    darkness = mix(site.density - flaws.spot_depth, GREY)  # a spot answers the Gabor bank too
    # Beside teeth or a bright wall, the edge of the skin would answer as a dark line.
    carried_on = masked_blur(darkness, site.skin, _CARRY_SIGMA * site.unit)
    darkness = np.where(site.skin, darkness, np.clip(darkness, carried_on, carried_on + 0.5))
    where = erode(site.skin, _EDGE_MARGIN * site.unit)
    field = line_field(darkness, where, site.mm)
    # Capped, or the lines of a dense fan would hide one another.
    grain = float(np.median(field.response[where][::5])) if where.any() else 0.0
    usual = masked_blur(
        np.minimum(field.response, 4 * grain), where, _NORMALISING_SIGMA * site.unit
    )
    gain = 1 / (usual + np.float32(_NOISE_FLOOR))
    crease = flaws.enlarged(flaws.chance(planes.CREASE))
    gain *= _belief(crease)
    sloping = np.zeros_like(gain[::2, ::2])
    if site.face:
        sloping = _round_the_eyes(site, site.face)
        weights = place_weights(site, site.face, field.angle[::2, ::2])
        weights *= 1 - _RELIEF_DAMPING * _follows_relief(site, site.face, field)
        gain *= resize(weights, site.shape)
        crease += resize(_VOUCHED * np.square(np.square(weights)), site.shape)
    return LineEvidence(
        field,
        blur(darkness, field.scale),
        where,
        gain,
        grain + _NOISE_FLOOR,
        crease,
        sloping,
        bool(site.face),
    )


def _belief(crease: Floats) -> Floats:
    """Return the network's term: a factor on the response, of 1 for a usual wrinkle."""
    # The network's crest may lie a pixel from the filters'.
    near = cv2.dilate(crease, np.ones((3, 3), np.uint8))
    return cv2.pow((near + _DOUBT) / (_USUAL_CHANCE + _DOUBT), _NETWORK_WEIGHT)


def _round_the_eyes(site: Site, face: Face) -> Floats:
    shape, (x, y) = relief(site, face), site.face_frame(face, 2)
    outlines = reduce(np.maximum, (shape.lids, shape.jaw, shape.hollows))
    return (1 - outlines) * (
        (np.abs(x) > _BRIDGE_HALF_WIDTH) & (np.abs(y - _BAND_MIDDLE) < _BAND_HALF_HEIGHT)
    )


def _follows_relief(site: Site, face: Face, field: LineField) -> Floats:
    """Return how likely every second pixel's line is an outline of the face's own shape."""
    shape = relief(site, face)
    upright = np.minimum(
        _UPRIGHT_GAIN * np.sin(field.angle[::2, ::2] - np.float32(face.roll)) ** 2, 1
    )
    soft = smoothstep(field.breadth[::2, ::2], *_SOFT_BREADTH)
    outline = upright * np.maximum(shape.jaw, shape.nose * soft)
    return reduce(
        np.maximum, (outline, shape.lids * soft, shape.hollows, shape.chin, shape.hairline)
    )
