"""One click by skin tone, on faces that no network was trained on."""

from collections import defaultdict

import numpy as np

from engine.core.raster import GREY, blur, erode, mix, resize
from engine.photo.photo import Photo
from engine.render import Renderer
from engine.tools.looks import NATURAL
from resources.scripts.finish.fields import Fields
from resources.scripts.marks.stamps import MM
from tests.benchmarks.quality import cases
from tests.benchmarks.timing import report


def tones(data):
    """Good skin's contrast that is kept, and planted acne, marks and pits' that is left."""
    figures = defaultdict(list)
    for case in cases.load(data, "smooth"):
        kept, left = _figures(Photo(case.image), case.tone == "dark")
        figures[f"{case.tone} skin: calm skin's contrast kept"].append(kept)
        figures[f"{case.tone} skin: planted flaws left"].append(left)
    for name, values in figures.items():
        report(name.capitalize(), np.mean(values), "")


def _figures(photo, is_dark):
    renderer = Renderer(photo)
    site = renderer.sites(NATURAL)[0]
    mm, at, skin = site.mm / site.zoom, site.box.slices, resize(site.skin, site.box.shape)
    zone = erode(skin, 4 * mm)

    def band(pixels, coarse):
        darkness = mix(photo.space.density(np.ascontiguousarray(pixels[at])), GREY)
        return blur(darkness, 0.5 * mm) - blur(darkness, coarse * mm)

    clear = renderer.pixels(NATURAL)
    before, after = (blur(band(each, 1) ** 2, 2 * mm)[zone] for each in (photo.pixels, clear))
    kept = np.median(np.sqrt(after / before)[before < np.median(before)])

    shape = tuple(round(side * MM / mm) for side in skin.shape)
    fields = Fields(np.random.default_rng(0), shape, float(is_dark))
    for plant in fields.acne, fields.dark_marks, fields.relief, fields.light_relief:
        plant()
    flawed = photo.pixels.copy()
    flaws = resize(fields.brown + fields.other, skin.shape) * blur(skin, mm)[..., None]
    photo.space.add_density(flawed[at], flaws)
    result = Renderer(Photo(flawed, photo.space)).pixels(NATURAL)
    planted, left = band(flawed, 2) - band(photo.pixels, 2), band(result, 2) - band(clear, 2)
    return kept, left[zone].std() / planted[zone].std()
