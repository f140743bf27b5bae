"""Raw files, built here as DNG."""

import numpy as np
import pytest
import tifffile

from engine.photo.display import Display
from engine.photo.reading import read_photo, read_thumbnail
from engine.recipe import Develop
from tests.engine.photo.pictures import dng, noise, shown, smooth

CAMERA = [(271, "s", 0, "NIKON CORPORATION"), (272, "s", 0, "NIKON D850")]
CROP = [(50719, "I", 2, (4, 10)), (50720, "I", 2, (40, 30))]
LIGHT = smooth(np.uint16) // 4


def mosaic(light):
    sensor = light[..., 1].copy()
    sensor[::2, ::2], sensor[1::2, 1::2] = light[::2, ::2, 0], light[1::2, 1::2, 2]
    return sensor


@pytest.mark.parametrize("kind", [np.copy, mosaic])
@pytest.mark.parametrize("patch", [52000, 65535])
def test_one_exposure_develops_alike_whatever_else_is_in_the_frame(tmp_path, kind, patch):
    bright = LIGHT.copy()
    bright[:12, :12] = patch
    plain, other = (read_photo(dng(tmp_path / "a.dng", kind(x))).pixels for x in (LIGHT, bright))
    assert np.array_equal(plain[24:], other[24:])


def test_exposure_is_in_stops_and_adds_to_the_baseline(tmp_path):
    photo = read_photo(dng(tmp_path / "a.dng", LIGHT // 2))
    brighter = photo.developed(Develop(exposure=1))
    ratio = photo.space.light(brighter.pixels) / photo.space.light(photo.pixels)
    assert ratio == pytest.approx(2, abs=0.01)
    stated = read_photo(dng(tmp_path / "b.dng", LIGHT // 2, [(50730, "2i", 1, (100, 100))]))
    assert np.array_equal(stated.pixels, brighter.pixels)
    assert np.array_equal(read_photo(photo.path, brighter.develop).pixels, brighter.pixels)
    assert np.array_equal(brighter.developed(Develop()).pixels, photo.pixels)


def test_white_balance_moves_the_right_way_and_highlights_do_not_clip(tmp_path):
    ramp = np.linspace(0, 65535, 64).astype(np.uint16)[None, :, None].repeat(48, 0).repeat(3, 2)
    photo = read_photo(dng(tmp_path / "a.dng", ramp))
    assert np.all(np.diff(photo.pixels[0, :, 1].astype(int)) > 0)
    assert shown(photo)[0, -1].tolist() == [255] * 3
    red, green, blue = shown(photo.developed(Develop(warmth=0.5)))[0, 8]
    assert red > green > blue
    red, green, blue = shown(photo.developed(Develop(tint=0.5)))[0, 8]
    assert green < min(red, blue)


@pytest.mark.parametrize("orientation", range(1, 9))
def test_the_default_crop_is_honoured_in_any_orientation(tmp_path, orientation):
    turn, light = [(274, "H", 1, orientation)], noise(np.uint16, shape=(48, 64)) // 2
    whole = read_photo(dng(tmp_path / "whole.dng", light, turn))
    photo = read_photo(dng(tmp_path / "a.dng", light, turn + CROP))
    (left, top), (height, width) = photo.negative.origin, photo.pixels.shape[:2]
    assert (height, width) == ((30, 40) if orientation < 5 else (40, 30))
    assert np.array_equal(photo.pixels, whole.pixels[top : top + height, left : left + width])
    assert photo.negative.had_size(*whole.pixels.shape[1::-1])
    assert not photo.negative.had_size(width, height)
    tifffile.imwrite(tmp_path / "a.tif", light, extratags=turn)
    as_tiff = read_photo(tmp_path / "a.tif").pixels
    assert np.corrcoef(whole.pixels[..., 1].ravel(), as_tiff[..., 1].ravel())[0, 1] > 0.8


def test_the_crop_counts_from_the_sensors_active_area(tmp_path):
    sensor, active = noise(np.uint16, 1, (60, 80))[..., 0] // 4, [(50829, "I", 4, (6, 8, 58, 78))]
    fractions = [(50719, "2I", 2, (8, 2, 20, 2)), (50720, "2I", 2, (40, 1, 30, 1))]
    whole = read_photo(dng(tmp_path / "whole.dng", sensor, active))
    photo = read_photo(dng(tmp_path / "a.dng", sensor, active + fractions))
    assert np.array_equal(photo.pixels, whole.pixels[10:40, 4:44])


def test_a_thumbnail_has_the_same_crop(tmp_path):
    path = dng(tmp_path / "a.dng", mosaic(LIGHT), CROP)
    assert read_thumbnail(path, 20, Display()).shape == (15, 20, 3)


def test_identity_follows_the_sensor_data_and_framing_alone(tmp_path):
    def checksum(light=LIGHT, tags=(), **settings):
        return read_photo(dng(tmp_path / "a.dng", light, tags), Develop(**settings)).checksum

    assert checksum() == checksum(exposure=2) == checksum(tags=[(18246, "H", 1, 5)])
    changed = [checksum(LIGHT + 1), checksum(tags=CROP), checksum(tags=[(274, "H", 1, 3)])]
    assert checksum() not in changed


@pytest.mark.parametrize("kind", [np.copy, mosaic])
def test_jpeg_xl_compression_changes_nothing(tmp_path, kind):
    packing = {"compression": 52546, "compressionargs": {"lossless": True}, "tile": (32, 32)}
    packed = read_photo(dng(tmp_path / "a.dng", kind(LIGHT), CROP, **packing))
    plain = read_photo(dng(tmp_path / "b.dng", kind(LIGHT), CROP))
    assert np.array_equal(packed.pixels, plain.pixels)


def test_a_mosaic_in_fields_is_put_together(tmp_path):
    sensor = mosaic(LIGHT)
    fields = np.block([[sensor[y::2, x::2] for x in (0, 1)] for y in (0, 1)])
    tags = [(50975, "H", 1, 2), (52547, "H", 1, 2)]
    path = dng(tmp_path / "a.dng", fields, tags, compression=52546, compressionargs={"level": 101})
    assert np.array_equal(read_photo(path).pixels, read_photo(dng(path, sensor)).pixels)


def test_a_monochrome_sensor_stays_grey(tmp_path):
    with tifffile.TiffFile(
        dng(tmp_path / "a.dng", LIGHT[..., 0], photometric=1), mode="r+"
    ) as tiff:
        tiff.pages.first.tags[262].overwrite(34892)  # tifffile writes that only for three channels
    photo = read_photo(tmp_path / "a.dng", Develop(warmth=1))
    assert photo.grey
    assert np.ptp(photo.pixels, axis=2).max() == 0


@pytest.mark.parametrize("channels", [1, 3])
@pytest.mark.parametrize("tags", [CAMERA, [*CAMERA, (50706, "B", 4, (1, 4, 0, 0))]])
def test_a_tiff_with_a_cameras_tags_and_a_pyramid_is_no_raw(tmp_path, channels, tags):
    samples = noise(np.uint16, channels, (64, 96)).squeeze()
    with tifffile.TiffWriter(tmp_path / "a.tif") as tiff:
        tiff.write(samples, extratags=tags, subifds=1)
        tiff.write(samples[::2, ::2], subfiletype=1)
    photo = read_photo(tmp_path / "a.tif")
    assert (photo.format, photo.metadata.extras) == ("tiff", set())
    assert np.array_equal(photo.pixels[..., :channels].squeeze(), samples)
