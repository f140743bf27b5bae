"""Whole jobs, against their peers and their targets."""

import importlib.util
import json
import shutil
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np
from msgspec.structs import replace
from skimage.filters import frangi

import engine
from engine.core.geometry import Box
from engine.core.raster import resize
from engine.photo.photo import Photo
from engine.photo.reading import read_photo
from engine.recipe import UNTOUCHED, Healing, Look, Recipe, Region
from engine.render import Renderer
from engine.video.files import recorded
from tests import synthetic as syn
from tests.benchmarks.timing import report, seconds

RETOUCH = [sys.executable, "-m", "retouch_gui.launch"]
REWRITE = "import cv2, sys; cv2.imwrite(sys.argv[2], cv2.imread(sys.argv[1]))"


def run(*command):
    subprocess.run([str(part) for part in command], check=True, stderr=subprocess.DEVNULL)


def detect(data):
    image = read_photo(data / "cases" / "labelled-2.png").pixels
    grey = np.log(image.astype(np.float32) + 1).mean(2)
    ours, theirs = seconds(lambda: engine.detect(image), lambda: frangi(grey, sigmas=[1.5, 2.5, 4]))
    report(
        "detect, 1024 px: times as fast as Frangi",
        theirs / ours,
        "×",
        least=3,
        note=f"{ours:.2f} s",
    )


def inpaint(data):
    if not importlib.util.find_spec("patchmatch"):
        print("inpaint: install pypatchmatch to compare with it")
        return
    script = data.parent / "yardstick" / "yardstick.py"
    figures = json.loads(subprocess.check_output([sys.executable, "-B", script, "fill", "--json"]))
    ours, theirs = (figures[name]["seconds"] for name in ("engine", "pypatchmatch"))
    report(
        "inpaint: times as fast as PyPatchMatch", theirs / ours, "×", least=20, note=f"{ours:.3f} s"
    )


def apply(data):
    with tempfile.TemporaryDirectory() as folder:
        out = Path(folder, "out.jpg")
        for photo in sorted((data / "portraits").glob("*.jpg")):
            ours, theirs = seconds(
                partial(run, *RETOUCH, "apply", photo, "-o", out, "--overwrite"),
                partial(run, sys.executable, "-c", REWRITE, photo, out),
                runs=3,
            )
            report(
                f"apply {photo.stem}: times OpenCV's",
                ours / theirs,
                "×",
                most=5,
                note=f"{ours:.2f} s",
            )


def click(data):
    """The editor finds faces and skin while the photo opens, so they are not part of the click."""
    photo = read_photo(data / "portraits" / "24mp-adobe-rgb.jpg")
    forehead = Region(0, ((1850, 950), (3000, 950), (3050, 1480), (1800, 1480)))
    for name, recipe, most in (
        ("Retouch, 24 MP, forehead", Recipe(regions=(forehead,)), 1),
        ("Retouch, 24 MP, whole face", Recipe(), 1),
        ("Older by 30 years, 24 MP", replace(UNTOUCHED, look=Look(age=30)), 3),
        ("Younger by 20 years, 24 MP", replace(UNTOUCHED, look=Look(age=-20)), 3),
    ):
        times = []
        for _ in range(3):
            renderer = Renderer(photo)
            renderer.proposed_regions()
            began = time.perf_counter()
            renderer.render(recipe)
            times.append(time.perf_counter() - began)
        report(name, float(np.median(times)), "s", most=most)

    view = Box.of(photo.pixels)
    for name, recipe_at in {
        "healing": lambda at: Recipe(healing=Healing(amount=at)),
        "melanin": lambda at: Recipe(look=Look(melanin=-at)),
        "age": lambda at: Recipe(look=Look(age=40 * at)),
    }.items():
        frames = map(recipe_at, np.linspace(0.2, 0.9, 31).tolist())
        (frame,) = seconds(lambda frames=frames: renderer.draft(next(frames), view), runs=30)
        report(f"Engine's frame, {name} slider, 24 MP", 1000 * frame, "ms", most=33)


def video(data):
    with tempfile.TemporaryDirectory() as folder:
        clip, out = Path(folder, "clip.mp4"), Path(folder, "out.mp4")
        count = sum(1 for _ in recorded((frame for frame, _ in syn.moving_portrait(450)), clip, 30))
        (whole,) = seconds(
            partial(run, *RETOUCH, "video", clip, "-o", out, "--melanin", -80, "--overwrite"),
            runs=1,
        )
        report("video, 720p, whole process", count / whole, "fps", least=30)


def scaling(data):
    large = read_photo(data / "portraits" / "24mp-adobe-rgb.jpg").pixels
    small = resize(large, [round(side / 10**0.5) for side in large.shape[:2]])
    few, many = seconds(lambda: engine.heal(small), lambda: engine.heal(large), runs=2)
    report("Ten times the pixels", many / few, "×", most=12)

    def heal_pimples(rows, columns):
        pimples = np.zeros((1500, 1500), np.float32)
        pimples[: 45 * rows, : 45 * columns] = np.tile(
            syn.spot((45, 45), (22, 22), 3), (rows, columns)
        )
        photo = Photo(syn.as_type(syn.marked(syn.skin(pimples.shape), pimples, syn.BLOOD, 0.5)))
        recipe = Recipe(regions=(Region(0, Box.of(pimples).corners),), eye_distance=250)
        return lambda: Renderer(photo).render(recipe)

    few, many = seconds(heal_pimples(10, 10), heal_pimples(32, 32), runs=1)
    report("Ten times the marks", many / few, "×", most=12)

    with tempfile.TemporaryDirectory() as scratch:
        calls = []
        for count in 4, 40:
            folder = Path(scratch, str(count))
            folder.mkdir()
            for number in range(count):
                shutil.copyfile(syn.sample().path, folder / f"{number}.jpg")
            calls.append(
                partial(run, *RETOUCH, "apply", folder, "-o", Path(scratch, "out"), "--overwrite")
            )
        few, many = seconds(*calls, runs=1)
        report("Ten times the photos", many / few, "×", most=12)
