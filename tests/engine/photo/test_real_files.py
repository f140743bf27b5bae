"""Files from real cameras and programs."""

import numpy as np
import pytest
from PIL import Image

from engine.core.errors import RetouchError
from engine.photo.export import export
from engine.photo.reading import read_photo
from tests.engine.photo.pictures import by_vips, converted, shown, through_lcms

RAW_FILES = ["tinydng/colorchart.dng", "rawpy/RAW_KODAK_DC50_é.KDC"]


def test_every_sample_opens_and_comes_back_from_tiff_bit_for_bit(data, tmp_path):
    paths = [path for path in (data / "formats").glob("*/*") if path.suffix != ".txt"]
    assert len(paths) > 100
    for index, path in enumerate(paths):
        photo = read_photo(path)
        export(photo, photo.pixels, target := tmp_path / f"{index}.tif")
        copy = read_photo(target)
        assert np.array_equal(copy.pixels, photo.pixels), path
        assert np.array_equal(copy.alpha, photo.alpha), path
        assert (copy.space.icc, copy.grey) == (photo.space.icc, photo.grey), path
        target.unlink()


@pytest.mark.parametrize("name", ["adobergb.jpg", "displayp3.jpg", "prophoto_16bit.tif"])
def test_copies_in_wide_spaces_look_like_the_srgb_one(data, name):
    folder = data / "formats" / "derived"
    assert (
        np.abs(shown(read_photo(folder / name)) - by_vips(folder / "reference_srgb.png")).mean()
        < 1.5
    )


def test_a_profile_of_tables_looks_as_littlecms_shows_it(data):
    photo = read_photo(data / "formats/pillow/icc_profile_big.jpg")
    assert np.abs(shown(photo) - through_lcms(photo.pixels, photo.space.icc)).mean() < 1


def test_lab_looks_like_its_rgb_twin(data):
    lab, rgb = (read_photo(data / "formats/pillow" / n) for n in ("hopper.Lab.tif", "hopper.psd"))
    assert np.abs(shown(lab) - shown(rgb)).mean() < 1.5


def test_a_cmyk_jpeg_stays_cmyk_with_its_profile(data, tmp_path):
    source = data / "formats/sharp/Channel_digital_image_CMYK_color.jpg"
    with Image.open(source) as old, Image.open(converted(source, tmp_path / "a.jpg")) as new:
        assert (new.mode, new.info["icc_profile"]) == ("CMYK", old.info["icc_profile"])
        assert np.abs(np.asarray(new, int) - old).mean() < 2


@pytest.mark.parametrize("name", RAW_FILES)
def test_raw_is_developed_to_16_bits_under_any_name(data, tmp_path, name):
    (tmp_path / "a.tif").write_bytes((data / "formats" / name).read_bytes())
    photo = read_photo(tmp_path / "a.tif")
    assert (photo.format, photo.pixels.dtype) == ("raw", np.uint16)
    assert len(np.unique(photo.pixels[::4, ::4])) > 2000
    with Image.open(converted(tmp_path / "a.tif", tmp_path / "a.jpg")) as result:
        assert result.getexif()[271]  # the camera's maker
        assert np.abs(shown(photo) - result).mean() < 3


@pytest.mark.parametrize("name", [*RAW_FILES, "exif-samples/IMG_5195.HEIC", "pillow/hopper.psd"])
@pytest.mark.parametrize("share", [0.01, 0.6, 0.95])
def test_a_truncated_camera_file_is_refused(data, tmp_path, name, share):
    whole = (data / "formats" / name).read_bytes()
    (tmp_path / "cut").write_bytes(whole[: int(len(whole) * share)])
    with pytest.raises(RetouchError, match="cut short"):
        read_photo(tmp_path / "cut")
