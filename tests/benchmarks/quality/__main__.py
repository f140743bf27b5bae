"""Score the engine's results. docs/dataset.md explains each measure and the folders it reads."""

import argparse
import json
from pathlib import Path

from tests import dataset
from tests.benchmarks.quality import planted, real


def main(arguments=None):
    parser = argparse.ArgumentParser(prog="python -m tests.benchmarks.quality", description=__doc__)
    parser.add_argument("measure", choices=[*planted.MEASURES, *real.MEASURES])
    dataset.add_argument(parser)
    parser.add_argument("--pictures", type=Path, help="write side-by-side PNGs into this folder")
    parser.add_argument("--peers", action="store_true", help="score other methods too")
    args = parser.parse_args(arguments)
    try:
        if args.measure in planted.MEASURES:
            figures = getattr(planted.Planted(args.data, args.pictures, args.peers), args.measure)()
        else:
            figures = {"engine": getattr(real.Real(args.data, args.pictures), args.measure)()}
    except (FileNotFoundError, LookupError) as error:
        parser.error(f"{args.data} lacks what this measure needs: {error}")
    for row, values in figures.items():
        print(json.dumps({"of": row} | {k: round(float(v), 3) for k, v in values.items()}))


if __name__ == "__main__":
    main()
