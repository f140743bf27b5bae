"""The round trip, with a real darktable on both ends."""

import subprocess

import numpy as np

from engine.cli import main
from engine.core.resources import resource_path
from engine.photo.facts import read_metadata
from engine.photo.metadata.packets import texts_of
from engine.photo.reading import read_photo
from tests.engine.shoot.shoots import FIXTURES
from tests.needs import program


def darktable(*files):
    home = files[-1].parent / "darktable"
    settings = ["plugins/imageio/format/tiff/bpp=16", "write_sidecar_files=never"]
    subprocess.run(
        [
            *(program("darktable-cli"), *files, "--icc-type", "ADOBERGB"),
            *("--core", "--configdir", home, "--cachedir", home, "--disable-opencl"),
            *(word for setting in settings for word in ("--conf", setting)),
        ],
        check=True,
        capture_output=True,
    )
    return read_photo(files[-1])


def test_darktable_gets_its_own_file_back_retouched(tmp_path):
    camera, handed = tmp_path / "camera.jpg", tmp_path / "handed over.tif"
    camera.write_bytes(resource_path("samples", "sample.jpg").read_bytes())
    (tmp_path / "camera.jpg.xmp").write_bytes((FIXTURES / "keywords.xmp").read_bytes())
    before = darktable(camera, handed)
    content = handed.read_bytes()

    assert main(["apply", str(handed), "--in-place"]) == 0
    after = read_photo(handed)
    assert main(["apply", str(handed), "--in-place"]) == 0
    assert np.array_equal(read_photo(handed).pixels, after.pixels)
    assert (after.pixels.dtype, after.space.icc) == (np.uint16, before.space.icc)
    assert texts_of(read_metadata(handed).xmp, "dc:subject") == ["wedding"]

    seen = darktable(handed, tmp_path / "delivered.tif")
    retouch = after.pixels.astype(float) - before.pixels
    error = seen.pixels.astype(float) - after.pixels
    assert 10 * np.abs(error).max() < np.abs(retouch).max()
    assert "wedding" in texts_of(seen.metadata.xmp, "dc:subject")

    assert main(["revert", str(handed)]) == 0
    assert handed.read_bytes() == content
