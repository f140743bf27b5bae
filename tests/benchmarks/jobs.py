"""Whole jobs, against their peers and their targets."""

import importlib.util
import json
import subprocess
import sys
import tempfile
import time
from functools import partial
from itertools import cycle
from pathlib import Path

import numpy as np

import engine
from engine.core.raster import resize
from engine.photo.reading import read_photo
from engine.render import Renderer
from engine.tools.looks import NATURAL
from engine.video.files import recorded
from tests import synthetic as syn
from tests.benchmarks.timing import report, seconds

RETOUCH = [sys.executable, "-m", "retouch_gui.launch"]
REWRITE = "import cv2, sys\nfor each in sys.argv[1:-1]: cv2.imwrite(sys.argv[-1], cv2.imread(each))"


def run(*command):
    subprocess.run([str(part) for part in command], check=True, stderr=subprocess.DEVNULL)


def inpaint(data):
    if not importlib.util.find_spec("patchmatch"):
        print("inpaint: install pypatchmatch to compare with it")
        return
    script = data.parent / "yardstick" / "yardstick.py"
    figures = json.loads(subprocess.check_output([sys.executable, "-B", script, "fill", "--json"]))
    ours, theirs = (figures[name]["seconds"] for name in ("engine", "pypatchmatch"))
    report(
        "inpaint: times as fast as PyPatchMatch", theirs / ours, "×", least=30, note=f"{ours:.3f} s"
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
                most=4,
                note=f"{ours:.2f} s",
            )


def batch(data):
    with tempfile.TemporaryDirectory() as scratch:
        shoot, out = Path(scratch, "shoot"), Path(scratch, "out")
        shoot.mkdir()
        for number, photo in zip(range(12), cycle(sorted((data / "portraits").glob("*.jpg")))):
            (shoot / f"{number}.jpg").write_bytes(photo.read_bytes() + b"%d" % number)
        photos = sorted(shoot.iterdir())

        def rewrite():
            commands = (
                [sys.executable, "-c", REWRITE, *photos[n::2], f"{scratch}/{n}.jpg"] for n in (0, 1)
            )
            both = list(map(subprocess.Popen, commands))
            assert [each.wait() for each in both] == [0, 0]

        ours, theirs = seconds(
            partial(run, *RETOUCH, "apply", shoot, "-o", out, "--overwrite"), rewrite, runs=1
        )
        report("A batch of 12: times OpenCV's", ours / theirs, "×", most=3.5, note=f"{ours:.1f} s")


def stages(data):
    """Where the time goes, at 24 MP, with the models loaded."""
    photo = read_photo(data / "portraits" / "24mp-adobe-rgb.jpg")
    steps = {
        "Faces and parts": lambda renderer: renderer.heads(),
        "Skin and regions": lambda renderer: renderer.proposed_regions(),
        "Marks": lambda renderer: renderer.findings(NATURAL),
        "The Natural look": lambda renderer: renderer.render(NATURAL),
        "Older by 30 years": lambda renderer: renderer.render(NATURAL.with_looks(age=30)),
        "Younger by 20 years": lambda renderer: renderer.render(NATURAL.with_looks(age=-20)),
    }
    times = np.zeros((4, len(steps)))
    for row in times:
        renderer = Renderer(photo)
        for index, step in enumerate(steps.values()):
            began = time.perf_counter()
            step(renderer)
            row[index] = time.perf_counter() - began
    for name, taken in zip(steps, np.median(times[1:], axis=0), strict=True):
        report(f"Then: {name}", taken, "s")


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
    few, many = seconds(lambda: engine.retouch(small), lambda: engine.retouch(large), runs=1)
    report("Ten times the pixels", many / few, "×", most=12)

    one = syn.sample().pixels
    ten = np.tile(one, (2, 5, 1))
    few, many = seconds(lambda: engine.retouch(one), lambda: engine.retouch(ten), runs=1)
    report("Ten times the faces", many / few, "×", most=12)

    with tempfile.TemporaryDirectory() as scratch:
        calls = []
        for count in 2, 20:
            folder = Path(scratch, str(count))
            folder.mkdir()
            for number in range(count):
                (folder / f"{number}.jpg").write_bytes(
                    syn.sample().path.read_bytes() + b"%d" % number
                )
            calls.append(
                partial(run, *RETOUCH, "apply", folder, "-o", Path(scratch, "out"), "--overwrite")
            )
        few, many = seconds(*calls, runs=1)
        report("Ten times the photos", many / few, "×", most=12)
