"""Run the benchmarks and print each figure beside its target. Use an idle machine."""

import argparse
from pathlib import Path

from tests.benchmarks import jobs, window
from tests.benchmarks.inpainting import inpainting
from tests.benchmarks.kernels import kernels
from tests.benchmarks.timing import report

WINDOW_TARGETS = {"start_s": 1.5, "_frame_ms": 33, "_block_ms": 50, "_mb": 1200, "retouch_s": 1}


def editor(data):
    for name, value in window.measure(data).items():
        most = next(
            (most for ending, most in WINDOW_TARGETS.items() if name.endswith(ending)), None
        )
        label, unit = name.rsplit("_", 1)
        report(f"Window: {label.replace('_', ' ')}", value, unit, most=most)


SUITES = {
    suite.__name__: suite
    for suite in (
        jobs.detect,
        jobs.inpaint,
        jobs.apply,
        jobs.click,
        editor,
        jobs.video,
        jobs.scaling,
        kernels,
        inpainting,
    )
}

parser = argparse.ArgumentParser(prog="python -m tests.benchmarks", description=__doc__)
parser.add_argument(
    "suites", nargs="*", metavar="SUITE", help=f"of {', '.join(SUITES)} (default: all)"
)
parser.add_argument(
    "--data", type=Path, default=Path(__file__).resolve().parents[3] / "shared/data"
)
args = parser.parse_args()
if unknown := set(args.suites) - SUITES.keys():
    parser.error(f"there is no suite {', '.join(sorted(unknown))}")
if not args.data.is_dir():
    parser.error(f"the benchmarks need the real photos, and {args.data} is not there")
for name in args.suites or SUITES:
    SUITES[name](args.data)
