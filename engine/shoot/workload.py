"""How many photos a batch works on at once."""

from collections.abc import Sequence
from contextlib import suppress
from itertools import accumulate
from pathlib import Path

from engine.core.free_memory import free_memory
from engine.core.threads import usable_cores
from engine.storage.identity import file_state
from engine.storage.reading import UNREADABLE, open_file

WORKER_BYTES = 350 * 10**6  # the libraries, the networks and one person's arrays
BYTES_PER_PIXEL = 25
_USUAL_PIXELS = 24 * 10**6
_SIZED_BY_LIBVIPS = ("jpeg", "png", "tiff", "webp", "gif", "heif", "avif")


def worker_count(photos: Sequence[Path], most: int | None = None) -> int:
    """Return `most`, or one for each core, or as many as hold the largest photos in memory."""
    wanted = min(most or usable_cores(), len(photos))
    if wanted < 2 or (free := free_memory()) is None:
        return max(wanted, 1)
    largest = sorted(map(pixel_count, photos), reverse=True)[:wanted]
    needs = accumulate(WORKER_BYTES + BYTES_PER_PIXEL * pixels for pixels in largest)
    return max(sum(need <= free for need in needs), 1)


def pixel_count(path: Path) -> int:
    """Read it from the header, or else guess: a raw file has about a byte for each pixel."""
    import pyvips

    from engine.photo.formats import identify
    from engine.photo.vips import source_of

    with suppress(*UNREADABLE, pyvips.Error), open_file(path) as file:
        if identify(file, path) in _SIZED_BY_LIBVIPS:
            header = pyvips.Image.new_from_source(source_of(path), "")
            return int(header.width * header.height)
    size, *_ = file_state(path) or (0,)
    return max(size, _USUAL_PIXELS)
