"""Flyaways, Glasses glare, Backdrop and Stray hairs, on people whom no network was trained on."""

import time
from collections import defaultdict

import cv2
import numpy as np

from engine.core.raster import GREY, blur, dilate, erode, mix, resize
from engine.photo.colour import SRGB
from engine.photo.photo import Photo
from engine.photo.reading import read_photo
from engine.recipe import UNTOUCHED, Healing, Recipe
from engine.render import Renderer
from engine.tools.looks import NATURAL
from resources.scripts.cleanup.backdrop_flaws import backdrop_flaws
from resources.scripts.cleanup.wigs import strands
from tests.benchmarks.quality import cases
from tests.benchmarks.timing import report
from tests.studio import cleaned, darkened, in_glasses, left_of, site_of

VEILS = (0.12, 0.06, 0.22), (0.04, 0.13, 0.05), (0.15, 0.15, 0.16)  # violet, green and white
ONLY_HAIRS = Recipe(healing=Healing(lines=0, folds=0, blemishes=0, hairs=1))


def cleanup(data):
    figures, rng = defaultdict(list), np.random.default_rng(0)
    for number, case in enumerate(cases.load(data, "smooth")):
        pixels, site = case.image, site_of(case.image)
        figures["Flyaways, real: contrast gone"].append(_flyaways_gone(pixels))
        clear, lens, _ = in_glasses(pixels, site.face)
        veiled = in_glasses(pixels, site.face, veil=VEILS[number % len(VEILS)])[0]
        gone = 1 - left_of(cleaned(veiled, glare=1.0), veiled, clear, lens > 0.5)
        figures[f"Glare, planted, {case.tone} skin: gone"].append(gone)
        change = np.abs(cleaned(clear, glare=1.0) - clear.astype(int))[lens > 0.5].mean()
        figures["Glare: levels changed in clear lenses"].append(change)
        hairs = strands(rng, max(pixels.shape), site.eye_distance / 63, 25)
        hairs = hairs[: len(pixels), : pixels.shape[1]] * case.skin
        hairy = darkened(pixels, -np.log(1 - 0.9 * hairs))
        gone = 1 - left_of(cleaned(hairy, ONLY_HAIRS), hairy, pixels, hairs > 0.05)
        figures[f"Stray hairs, planted, {case.tone} skin: gone"].append(gone)
    for path in sorted((data / "jobs").glob("*flyaways*.jpg")):
        figures[f"Flyaways, {path.stem}"].append(_flyaways_gone(read_photo(path).pixels))
    for path in sorted((data / "portraits").glob("*.jpg")):
        photo = read_photo(path)
        for slider, seconds in _seconds_added(photo).items():
            figures[f"{slider.capitalize()}: seconds added to a portrait"].append(seconds)
    for path in sorted(data.glob("[js]*/*studio*.jpg")):
        figures["Backdrop, planted: gone"].append(_backdrop_gone(read_photo(path).pixels, rng))
    for name, values in sorted(figures.items()):
        report(name, np.mean(values), "", note=f"{min(values):.2f} to {max(values):.2f}")


def _flyaways_gone(pixels):
    """On a plain backdrop that is lighter than the hair, and with no use of the engine's matte.

    A flyaway is a dark line under 1 mm wide, over 2 mm from all that is dark and wider.
    """
    mm = site_of(pixels).eye_distance / 63
    disc = cv2.getStructuringElement(cv2.MORPH_ELLIPSE, (2 * round(mm / 2) + 3,) * 2)
    results = pixels, cleaned(pixels, flyaways=1.0)
    greys = [blur(mix(SRGB.density(each), GREY), 0.7) for each in results]
    before, after = (cv2.morphologyEx(each, cv2.MORPH_TOPHAT, disc) for each in greys)
    solid = greys[0] - before
    corners = np.r_[solid[:40, :40].ravel(), solid[:40, -40:].ravel()]
    whole = _whole_site(pixels)
    person = resize(whole.parts.rough(whole, "other", "hair") < 0.5, solid.shape)
    outside = ~dilate(person | (solid > np.median(corners) + 0.25), 2 * mm)
    grain = np.median(before[outside])
    hairs = outside & (before > max(6 * grain, 0.03))
    return 1 - np.maximum(after[hairs] - grain, 0).sum() / (before[hairs] - grain).sum()


def _whole_site(pixels):
    return Renderer(Photo(pixels)).layout.whole_site(UNTOUCHED)


def _backdrop_gone(pixels, rng):
    whole, (height, width) = _whole_site(pixels), pixels.shape[:2]
    grey = blur(mix(whole.density, GREY), 1)
    is_open = (whole.parts.rough(whole, "other") > 0.95) & (np.abs(grey - blur(grey, 12)) < 0.04)
    behind = resize(blur(erode(dilate(erode(is_open, 25), 20), 5), 3), (height, width))
    flaws = backdrop_flaws(rng, max(height, width), 20)[:height, :width] * behind
    flawed = darkened(pixels, flaws)
    return 1 - left_of(cleaned(flawed, backdrop=1.0), flawed, pixels, np.abs(flaws) > 0.03)


def _seconds_added(photo):
    def seconds(**sliders):
        renderer = Renderer(photo)
        renderer.sites(NATURAL)
        began = time.perf_counter()
        renderer.pixels(NATURAL.with_settings(sliders))
        return time.perf_counter() - began

    usual = min(seconds() for _ in range(2))
    return {
        slider: min(seconds(**{slider: 1.0}) for _ in range(2)) - usual
        for slider in ("flyaways", "glare", "backdrop")
    }
