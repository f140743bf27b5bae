"""The evidence for `method="auto"`, and what each of Kawai's extensions adds.

Round gaps are cut into clear skin of faces that the quality measures do not use.
"""

import time

import cv2
import numpy as np

from engine.core.raster import blur, dilate, erode
from engine.inpainting.energy import Extensions, minimise_energy
from engine.inpainting.fill import fill_holes
from engine.inpainting.poisson import membrane
from engine.photo.colour import srgb_pixels
from engine.photo.reading import read_photo
from engine.recipe import UNTOUCHED
from engine.render import Renderer

FACES = 381, 384, 396, 408, 375, 376, 387, 415


def _filled(site, holes, method):
    density = site.density.copy()
    density[holes] = fill_holes(density, holes, site.skin, site.unit, method=method)
    return density


def _voted(site, holes, **extensions):
    guess = membrane(site.density, np.zeros(holes.shape, np.float32), holes, site.skin)
    return minimise_energy(guess, holes, site.skin & ~holes, extensions=Extensions(**extensions))


def _score(site, holes, fill):
    began = time.perf_counter()
    density = fill(site, holes)
    took = time.perf_counter() - began
    made, true = (
        cv2.cvtColor(np.float32(srgb_pixels(d)) / 255, cv2.COLOR_RGB2Lab)
        for d in (density, site.density)
    )

    def contrast(finest, coarsest):
        bands = (
            (blur(lab[..., 0], finest) - blur(lab[..., 0], coarsest))[erode(holes, 2)]
            for lab in (made, true)
        )
        return np.divide(*(band.std() for band in bands))

    error = np.sqrt(np.square(blur(made - true, 2.4)[holes]).sum(1).mean())
    return error, contrast(0.1, 1.2), contrast(1.8, 4.8), took


def inpainting(data):
    photos = (read_photo(data / "faces" / f"london-{number}a.jpg") for number in FACES)
    sites = [Renderer(photo).sites(UNTOUCHED)[0] for photo in photos]
    print(f"{'gap, method':38} tone error  grain  mottle  seconds")
    for radius in 0.02, 0.1:
        gaps = []
        for site in sites:
            centres = np.zeros(site.shape, bool)
            for x, y in site.to_analysis(
                site.face.to_photo([[-0.58, 0.5], [0.58, 0.5], [0.2, -0.65]])
            ):
                centres[round(y), round(x)] = True
            gaps.append(dilate(centres, radius * site.unit) & site.skin)
        for name, fill in {
            "quilt": lambda *gap: _filled(*gap, "quilt"),
            "energy": lambda *gap: _filled(*gap, "energy"),
            "votes alone": _voted,
            "votes without brightness": lambda *gap: _voted(*gap, brightness=False),
            "votes without locality": lambda *gap: _voted(*gap, locality=False),
        }.items():
            scores = np.mean([_score(*gap, fill) for gap in zip(sites, gaps, strict=True)], axis=0)
            print(f"{f'{126 * radius:.1f} mm, {name}':38}", *(f"{score:8.2f}" for score in scores))
