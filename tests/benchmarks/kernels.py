"""Each kernel against its NumPy reference, on one thread and on two, and its vector code."""

import json
import os
import re
import shutil
import subprocess
import sys
from pathlib import Path

import engine
from tests.benchmarks.timing import seconds
from tests.references import KERNELS

SIZES = {"seam_cut": 600, "patch_search": 200, "mrf_choice": 100}
PACKED = re.compile(r"\t(?:(?:mul|add|sub)ps\b|p(?:mullw|addw)\b|f(?:mul|add|sub|mla)\tv\d+\.4s)")
NEWER_THAN_BASELINE = re.compile(r"\tv\w+ .*%[xyz]mm")
AVX2_TWIN = re.compile(r"<[^>\n]*\.avx2[^>\n]*>:\n.*?\n\n", re.DOTALL)


def kernels(data):
    def timed(threads):
        environment = os.environ | {"OMP_NUM_THREADS": threads, "OPENCV_FOR_THREADS_NUM": threads}
        return json.loads(
            subprocess.check_output([sys.executable, "-m", __name__], env=environment)
        )

    single, double = timed("1"), timed("2")
    for name, (kernel, plain) in single.items():
        threaded = kernel / double[name][0]
        print(f"{name:20} {plain / kernel:7.1f} × NumPy {threaded:6.2f} × on two threads")
    if not shutil.which("objdump"):
        print("install objdump to count vector instructions")
        return
    for module in sorted(
        Path(engine.__file__).parent.rglob(f"*{sys.implementation.cache_tag}*.so")
    ):
        code = subprocess.check_output(["objdump", "-d", "--no-show-raw-insn", module], text=True)
        baseline = AVX2_TWIN.sub("", code)
        packed, newer = len(PACKED.findall(baseline)), len(NEWER_THAN_BASELINE.findall(baseline))
        print(
            f"{module.name.split('.')[0]:20} {packed:7} vector operations, {newer} that need AVX;",
            f"{len(AVX2_TWIN.findall(code))} loops have an AVX2 twin",
        )


if __name__ == "__main__":
    pairs = {make.__name__: make(SIZES.get(make.__name__, 500)) for make in KERNELS}
    print(
        json.dumps(
            {
                name: [*seconds(pair[0], runs=7), *seconds(pair[1], runs=1)]
                for name, pair in pairs.items()
            }
        )
    )
