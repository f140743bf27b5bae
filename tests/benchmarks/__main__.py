"""Run the benchmarks and print each figure beside its target. Use an idle machine."""

import argparse
import os
from fnmatch import fnmatch

from tests import dataset
from tests.benchmarks import jobs, window
from tests.benchmarks.cleanup import cleanup
from tests.benchmarks.healing import healing
from tests.benchmarks.inpainting import inpainting
from tests.benchmarks.kernels import kernels
from tests.benchmarks.timing import report
from tests.benchmarks.tones import tones

# The first pattern that a figure's name fits.
WINDOW_TARGETS = {
    "start_s": 1.5,
    "age_first_s": 1.5,
    "crowd_*_frame_ms": 25,
    "shoot_*_frame_ms": 33,
    "*_frame_ms": 20,
    "*_block_ms": 50,
    "*_step_ms": 150,
    "*_dab_ms": 150,
    "peak_memory_*mb": 1300,
    "retouch_s": 0.3,
    "group_first_face_s": 1.5,
    "group_whole_s": 3,
    "*open_and_click_s": 2,
}


def editor(data):
    for name, value in window.measure(data).items():
        most = next(
            (most for pattern, most in WINDOW_TARGETS.items() if fnmatch(name, pattern)), None
        )
        label, unit = name.rsplit("_", 1)
        report(f"Window: {label.replace('_', ' ')}", value, unit, most=most)


SUITES = {
    suite.__name__: suite
    for suite in (
        jobs.shoot,
        jobs.crowd,
        jobs.inpaint,
        jobs.apply,
        jobs.batch,
        jobs.stages,
        editor,
        jobs.video,
        jobs.scaling,
        kernels,
        inpainting,
        healing,
        tones,
        cleanup,
    )
}

parser = argparse.ArgumentParser(prog="python -m tests.benchmarks", description=__doc__)
parser.add_argument(
    "suites", nargs="*", metavar="SUITE", help=f"of {', '.join(SUITES)} (default: all)"
)
dataset.add_argument(parser)
args = parser.parse_args()
if unknown := set(args.suites) - SUITES.keys():
    parser.error(f"there is no suite {', '.join(sorted(unknown))}")
if not args.data.is_dir():
    parser.error(f"the benchmarks need the real photos, and {args.data} is not there")
os.environ.pop("RETOUCH_CACHE_DIR", None)  # every photo is seen for the first time
for name in args.suites or SUITES:
    SUITES[name](args.data)
