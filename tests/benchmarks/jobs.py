"""Whole jobs, against their peers and their targets."""

import importlib.util
import os
import subprocess
import sys
import tempfile
import time
from functools import partial
from pathlib import Path

import numpy as np

import engine
from engine.core.raster import resize
from engine.core.threads import usable_cores
from engine.photo.reading import read_photo
from engine.render import Renderer
from engine.tools.looks import NATURAL
from engine.video.files import recorded
from tests import synthetic as syn
from tests.benchmarks.quality.planted import Planted
from tests.benchmarks.timing import report, seconds

RETOUCH = [sys.executable, "-m", "retouch_gui.launch"]
REWRITE = "import cv2, sys\nfor each in sys.argv[1:-1]: cv2.imwrite(sys.argv[-1], cv2.imread(each))"


def run(*command):
    subprocess.run([str(part) for part in command], check=True, stderr=subprocess.DEVNULL)


def inpaint(data):
    if not importlib.util.find_spec("patchmatch"):
        print("inpaint: install pypatchmatch to compare with it")
        return
    figures = Planted(data, None, with_peers=True).fill()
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


def shoot(data):
    """Groups, couples and full-length portraits, as a real job has them."""
    _batch("A mixed shoot", sorted((data / "shoot").glob("*.jpg")), most=10)


def batch(data):
    _batch("Five large portraits", sorted((data / "portraits").glob("*.jpg")), most=4)


def crowd(data):
    with tempfile.TemporaryDirectory() as scratch:
        used = _usage(
            *RETOUCH, "apply", data / "jobs" / "conference-crowd.jpg", "-o", f"{scratch}/out.jpg"
        )
    report("A crowd: processor time", used.ru_utime + used.ru_stime, "s", most=15)
    report("A crowd: memory", used.ru_maxrss / 2**20, "GB", most=1)


def _usage(*command):
    """Run a command, and return what it and its workers used. Memory is the largest one's."""
    with subprocess.Popen(list(map(str, command)), stderr=subprocess.DEVNULL) as process:
        _, status, used = os.wait4(process.pid, 0)
    assert status == 0, command
    return used


def _batch(title, photos, most):
    """Time `retouch apply` against OpenCV re-saving the same photos on the same cores."""
    cores, peaks = usable_cores(), []
    with tempfile.TemporaryDirectory() as scratch:

        def retouch():
            out = Path(scratch, str(len(peaks)))
            peaks.append(_usage(*RETOUCH, "apply", *photos, "-o", out).ru_maxrss / 2**20)

        def rewrite():
            running = [
                subprocess.Popen(
                    [sys.executable, "-c", REWRITE, *photos[n::cores], f"{scratch}/{n}.jpg"]
                )
                for n in range(cores)
            ]
            assert [each.wait() for each in running] == [0] * cores

        ours, theirs = seconds(retouch, rewrite, runs=1)
    note = f"{ours / len(photos):.2f} s a photo"
    report(f"{title}: times OpenCV's", ours / theirs, "×", most=most, note=note)
    report(f"{title}: the largest process", max(peaks), "GB", most=1)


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
    report("Ten times the pixels", many / few, "×", most=10)

    one = syn.sample().pixels
    ten = np.tile(one, (2, 5, 1))
    few, many = seconds(lambda: engine.retouch(one), lambda: engine.retouch(ten), runs=1)
    report("Ten times the faces", many / few, "×", most=10)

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
        report("Ten times the photos", many / few, "×", most=10)
