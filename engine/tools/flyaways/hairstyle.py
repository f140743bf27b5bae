"""What stays when the flyaways go: the mass of the hair, its curls, and jewellery."""

import cv2
import numpy as np

from engine.core.arrays import Density, Floats, Mask
from engine.core.raster import (
    GREY,
    blur,
    by_label,
    components,
    dilate,
    erode,
    masked_blur,
    mix,
    smoothstep,
)
from engine.photo.colour import TOE
from engine.tools.flyaways.background import Background

_MASS, _MASS_MM = 0.5, 1.8  # hair that covers this share, within so many mm, is the style's mass
_THICKEST_LOCK_MM = 5
_LEAST_MASS_MM2 = 200
_SHEER, _SHEER_MM = (0.25, 0.6), 6  # opacity, and the depth into the mass to which it counts
_LOCK_MM = 0.6
_THIN_END = 0.45  # opacity of a single pixel, by which a lock goes on
_LOCK, _LOCK_CORE = 0.32, 0.6  # the same for a lock's outline and its middle
_CURL_MM2 = 40  # a lock with as much middle is a curl
_JEWEL, _JEWEL_MM2 = 0.2, 2  # contrast in density, and area, of a solid thing that is no hair
_HAIR_COLOUR_MM = 25  # over which it is carried out to a loose hair


def hairstyle(
    density: Density, matte: Floats, mass: Mask, person: Mask, behind: Background, mm: float
) -> Mask:
    """Return all that stays, given the `mass_of` the matte."""
    opacity = _opacity(density, behind.plate, mass, mm)
    # The matte runs high in a wisp, so at the outline the background that shows through counts.
    sheer = behind.known * smoothstep(opacity, *_SHEER[::-1]) * ~erode(mass, _SHEER_MM * mm)
    body = mass_of(matte * (1 - sheer), mm)
    solid = (behind.astray * behind.known > _JEWEL) & (matte < _LOCK) & ~dilate(mass, mm) & ~person
    curls = _curls(matte, opacity * behind.known * ~person, body, mm)
    return body | curls | _jewels(solid, person, mm)


def mass_of(matte: Floats, mm: float) -> Mask:
    """Return the hair that is dense and thick."""
    radius = _THICKEST_LOCK_MM * mm / 2
    labels, _ = components(dilate(erode(blur(matte, _MASS_MM * mm) > _MASS, radius), radius))
    return by_label(np.bincount(labels.ravel()) > _LEAST_MASS_MM2 * mm**2, labels) & (labels > 0)


def _opacity(density: Density, plate: Density, mass: Mask, mm: float) -> Floats:
    """Return how far each pixel's light is from the background's, on the way to the hair's."""
    light, behind = cv2.exp(-density), cv2.exp(-plate)
    own, hair = (
        mix(cv2.absdiff(each, behind), GREY)
        for each in (light, masked_blur(light, mass, _HAIR_COLOUR_MM * mm))
    )
    return own / (hair + np.float32(TOE))


def _curls(matte: Floats, opacity: Floats, mass: Mask, mm: float) -> Mask:
    """Return the locks that stay. Each stays or goes whole, so that none is left as a stub."""
    locks = (blur(matte, _LOCK_MM * mm) > _LOCK) | (opacity > _THIN_END)
    labels, boxes = components(locks & ~dilate(mass, mm))
    middles = np.bincount(labels[opacity > _LOCK_CORE], minlength=len(boxes) + 1)
    return by_label(middles > _CURL_MM2 * mm**2, labels) & (labels > 0)


def _jewels(solid: Mask, person: Mask, mm: float) -> Mask:
    """Return earrings and the like that the parser missed."""
    labels, boxes = components(solid)
    areas = np.bincount(labels[erode(solid, 1)], minlength=len(boxes) + 1)
    worn = np.bincount(labels[dilate(person, 2 * mm)], minlength=len(boxes) + 1) > 0
    stays = (areas > _CURL_MM2 * mm**2) | (worn & (areas > _JEWEL_MM2 * mm**2))
    return dilate(by_label(stays, labels) & solid, mm)
