"""The round trip, with a real darktable on both ends."""

import subprocess

import numpy as np
import pytest

from engine.cli import main
from engine.core.resources import resource_path
from engine.photo.facts import read_metadata
from engine.photo.metadata.packets import texts_of
from engine.photo.reading import read_photo
from tests.engine.shoot.shoots import FIXTURES


def darktable(*files, bits):
    home = files[-1].parent / "darktable"
    settings = [f"plugins/imageio/format/tiff/bpp={bits}", "write_sidecar_files=never"]
    subprocess.run(
        [
            *("darktable-cli", *files, "--icc-type", "LIN_REC2020" if bits == 32 else "ADOBERGB"),
            *("--core", "--configdir", home, "--cachedir", home, "--disable-opencl"),
            *(word for setting in settings for word in ("--conf", setting)),
        ],
        check=True,
        capture_output=True,
    )
    return read_photo(files[-1])


@pytest.mark.parametrize("bits", [16, 32])
def test_darktable_gets_its_own_file_back_retouched(tmp_path, bits):
    camera, handed = tmp_path / "camera.jpg", tmp_path / "handed over.tif"
    camera.write_bytes(resource_path("samples", "sample.jpg").read_bytes())
    (tmp_path / "camera.jpg.xmp").write_bytes((FIXTURES / "keywords.xmp").read_bytes())
    before = darktable(camera, handed, bits=bits)
    content = handed.read_bytes()

    assert main(["apply", str(handed), "--in-place"]) == 0
    after = read_photo(handed)
    assert main(["apply", str(handed), "--in-place"]) == 0
    assert np.array_equal(read_photo(handed).pixels, after.pixels)
    assert (after.pixels.itemsize * 8, after.space.icc) == (bits, before.space.icc)
    assert texts_of(read_metadata(handed).xmp, "dc:subject") == ["wedding"]

    seen = darktable(handed, tmp_path / "delivered.tif", bits=bits)
    retouch = after.pixels.astype(float) - before.pixels
    error = seen.pixels.astype(float) - after.pixels
    assert 0 < 10 * np.abs(error).max() + 1e-9 < np.abs(retouch).max()
    assert "wedding" in texts_of(seen.metadata.xmp, "dc:subject")

    assert main(["revert", str(handed)]) == 0
    assert handed.read_bytes() == content
