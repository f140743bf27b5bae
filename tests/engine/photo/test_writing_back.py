import numpy as np
import pytest
import tifffile
from PIL import Image
from psd_tools import PSDImage

from engine.core.errors import RetouchError
from engine.photo.export import write_back
from engine.photo.facts import read_metadata
from engine.photo.icc import profile_of
from engine.photo.metadata.extras import Extra
from engine.photo.reading import read_photo
from engine.photo.spaces import PROPHOTO
from tests.engine.photo.pictures import (
    XMP,
    camera_jpeg,
    converted,
    darkened,
    dng,
    noise,
    saved,
    smooth,
)
from tests.needs import with_libjxl

ICC = profile_of(PROPHOTO, "rgb")


def written_back(path):
    photo = read_photo(path)
    edited, _ = darkened(photo.pixels)
    notices = write_back(photo, edited, path)
    return edited, read_photo(path), notices


@pytest.mark.parametrize("suffix", ["tif", "png", "psd", pytest.param("jxl", marks=with_libjxl)])
def test_format_depth_profile_and_metadata_are_kept(tmp_path, suffix):
    tags = [(700, "B", len(XMP), XMP), (271, "s", 0, "Maker")]
    tifffile.imwrite(tmp_path / "a.tif", noise(np.uint16), iccprofile=ICC, extratags=tags)
    path = converted(tmp_path / "a.tif", tmp_path / f"b.{suffix}", quality=100)
    kind = read_photo(path).format
    edited, result, _ = written_back(path.rename(tmp_path / "misnamed.jpg"))
    assert np.array_equal(result.pixels, edited)
    assert (result.format, result.space.icc) == (kind, ICC)
    assert b"Arezzo" in result.metadata.xmp
    assert result.metadata.exif.root.data(271) == b"Maker\0"


def test_a_sideways_file_stays_sideways_and_takes_nothing_from_beside_it(tmp_path):
    (tmp_path / "a.xmp").write_bytes(XMP.replace(b"Arezzo", b"Siena"))
    edited, result, _ = written_back(path := camera_jpeg(tmp_path / "a.jpg"))
    assert np.abs(result.pixels.astype(int) - edited).mean() < 1
    with Image.open(path) as stored:
        assert (stored.size, stored.getexif()[274]) == ((64, 48), 6)
    assert b"Siena" not in path.read_bytes()
    assert b"stale-preview" not in path.read_bytes()


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_a_psd_is_flattened_with_a_notice_and_then_stays_flat(tmp_path, dtype, channels):
    samples = np.dstack([smooth(dtype), np.full((48, 64), np.iinfo(dtype).max // 4 * 3, dtype)])
    samples = samples[..., [[0], [0, 3], [0, 1, 2], [0, 1, 2, 3]][channels - 1]]
    options = {"extrasamples": ["unassalpha"] * (1 - channels % 2)}
    options["photometric"] = "rgb" if channels > 2 else "minisblack"
    tifffile.imwrite(tmp_path / "a.tif", samples.squeeze(), **options)
    source, path = read_photo(tmp_path / "a.tif"), converted(tmp_path / "a.tif", tmp_path / "a.psd")
    assert np.abs(read_photo(path).pixels.astype(int) - source.pixels).max() <= 1
    assert Extra.LAYERS in read_metadata(path).extras
    assert "layers" in written_back(path)[2][0]
    edited, result, notices = written_back(path)
    assert (result.metadata.extras, notices) == (set(), ())
    assert len(PSDImage.open(path)) == 1 - channels % 2
    assert np.abs(result.pixels.astype(int) - edited).max() <= 1
    assert np.array_equal(result.alpha, source.alpha)


def test_what_cannot_be_written_as_it_was_is_left_alone(tmp_path):
    for path in (dng(tmp_path / "a.tif", smooth(np.uint16)), saved(tmp_path / "a.gif")):
        before = path.read_bytes()
        with pytest.raises(RetouchError, match="Export it instead"):
            written_back(path)
        assert path.read_bytes() == before
