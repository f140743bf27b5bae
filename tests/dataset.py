"""Where the real photos are. They are not part of the repository: see docs/dataset.md."""

import os
from pathlib import Path

SETTING = "RETOUCH_DATASET"
DATASET = Path(os.environ.get(SETTING) or Path(__file__).parents[1] / "dataset").resolve()


def add_argument(parser):
    parser.add_argument(
        "--data", type=Path, default=DATASET, help=f"the data set (default: ${SETTING})"
    )
