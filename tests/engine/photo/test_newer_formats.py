"""AVIF, JPEG XL, BMP and GIF, and colour stated by code points."""

import struct

import imagecodecs
import numpy as np
import pytest
from PIL import Image, ImageOps, PngImagePlugin

from engine.core.errors import RetouchError
from engine.photo.colour import CURVE_KNOTS, SRGB
from engine.photo.export import write_back
from engine.photo.facts import read_rating
from engine.photo.formats import is_photo
from engine.photo.icc import profile_of
from engine.photo.reading import read_photo
from engine.photo.spaces import ADOBE_RGB, DISPLAY_P3, P3, colorants, make_space
from tests.engine.photo.pictures import (
    XMP,
    camera_jpeg,
    converted,
    noise,
    packet,
    saved,
    shown,
    smooth,
)
from tests.needs import with_libjxl

ADOBE = profile_of(ADOBE_RGB, "rgb")
ODD_CURVE = profile_of(make_space("Odd", (CURVE_KNOTS + CURVE_KNOTS**4) / 2, colorants(P3)), "rgb")


def tagged_png(path, pixels, code_points, **options):
    chunks = PngImagePlugin.PngInfo()
    chunks.add(b"cICP", bytes(code_points))
    return saved(path, pixels, pnginfo=chunks, **options)


@pytest.mark.parametrize("suffix", ["avif", "jxl", "bmp", "gif"])
def test_it_opens_under_any_name_and_not_when_cut_short(tmp_path, suffix):
    path = tmp_path / f"a.{suffix}"
    if suffix == "jxl":
        path.write_bytes(imagecodecs.jpegxl_encode(smooth(), level=95))
    else:
        saved(path)
    path = path.rename(tmp_path / "a")
    photo = read_photo(path)
    assert (photo.format, is_photo(path)) == (suffix, True)
    assert np.abs(shown(photo) - smooth()).mean() < 2
    path.write_bytes(path.read_bytes()[: path.stat().st_size * 4 // 5])
    with pytest.raises(RetouchError, match="cut short"):
        read_photo(path)


@pytest.mark.parametrize("name", ["a.jpg_original", "MVI_1.THM", "a.jpg~", "a.jpg.bak", "a.tmp"])
def test_backups_and_thumbnails_are_no_photos(tmp_path, name):
    assert not is_photo(saved(tmp_path / name, format="JPEG"))


@pytest.mark.parametrize("orientation", range(1, 9))
def test_an_avif_is_turned_once(tmp_path, orientation):
    exif = Image.Exif()
    exif[274] = orientation
    xmp = packet("<xmp:Rating>4</xmp:Rating>")
    path = saved(tmp_path / "a.avif", exif=exif, quality=95, icc_profile=ADOBE, xmp=xmp)
    photo = read_photo(path)
    with Image.open(path) as witness:
        assert np.abs(photo.pixels.astype(int) - ImageOps.exif_transpose(witness)).max() <= 2
    assert (photo.space.icc, read_rating(path)) == (ADOBE, 4)


@pytest.mark.parametrize("bits", [10, 12])
def test_a_deep_avif_reaches_white(tmp_path, bits):
    samples = np.full((16, 16, 3), 2**bits - 1, np.uint16)
    (tmp_path / "a.avif").write_bytes(imagecodecs.avif_encode(samples, 100, bitspersample=bits))
    assert read_photo(tmp_path / "a.avif").pixels.min() == 65535


def test_another_reader_finds_everything_in_our_avif(tmp_path):
    source = camera_jpeg(tmp_path / "a.jpg")
    with Image.open(converted(source, tmp_path / "a.avif", colour_space="adobe-rgb")) as result:
        assert (result.size, result.info["icc_profile"]) == ((48, 64), ADOBE)
        assert result.getexif()[271] == "Maker"
        assert b"All &lt;rights&gt;" in result.info["xmp"]


@pytest.mark.parametrize("dtype", [np.uint8, pytest.param(np.uint16, marks=with_libjxl)])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_lossless_jpeg_xl_keeps_every_bit(tmp_path, dtype, channels):
    samples = noise(dtype, channels).squeeze()
    (tmp_path / "a.png").write_bytes(imagecodecs.png_encode(samples))
    first = converted(tmp_path / "a.png", tmp_path / "a.jxl", quality=100)
    again = converted(first, tmp_path / "b.jxl")
    assert np.array_equal(imagecodecs.jpegxl_decode(again.read_bytes()), samples)


@with_libjxl
@pytest.mark.parametrize("quality", [95, 100])
@pytest.mark.parametrize("icc", [ADOBE, ODD_CURVE], ids=["standard", "odd"])
def test_jpeg_xl_keeps_colours_and_metadata(tmp_path, quality, icc):
    pixels = smooth()
    pixels[:24] = 40, 200, 60  # outside sRGB
    source = saved(tmp_path / "a.webp", pixels, icc_profile=icc, xmp=XMP, lossless=True)
    result = converted(source, tmp_path / "a.jxl", quality=quality)
    assert read_photo(result).space.looks_like(read_photo(source).space)
    assert np.abs(read_photo(result).pixels.astype(int) - pixels).mean() < 2
    assert read_rating(result) == 4


def test_a_jpeg_packed_as_jpeg_xl_has_its_turn_and_compressed_metadata(tmp_path):
    source = camera_jpeg(tmp_path / "a.jpg")
    (tmp_path / "a.jxl").write_bytes(imagecodecs.jpegxl_encode_jpeg(source.read_bytes()))
    photo = read_photo(tmp_path / "a.jxl")
    assert np.abs(shown(photo) - shown(read_photo(source))).mean() < 1
    assert (photo.lossless, photo.metadata.exif.date) == (False, "2024-05-17")


def test_a_bitmaps_own_profile_counts(tmp_path):
    rows = smooth()[::-1, :, ::-1].tobytes()
    header = struct.pack("<IiiHH40x4s52xII4x", 124, 64, 48, 1, 24, b"DEBM", 124 + len(rows), 999)
    (tmp_path / "a.bmp").write_bytes(b"BM" + struct.pack("<8xI", 138) + header + rows + ADOBE)
    photo = read_photo(tmp_path / "a.bmp")
    assert photo.space.looks_like(ADOBE_RGB)
    assert np.array_equal(photo.pixels, smooth())


@pytest.mark.parametrize("primaries, space", [(12, DISPLAY_P3), (1, SRGB)])
def test_code_points_win_over_a_pngs_profile(tmp_path, primaries, space):
    path = tagged_png(tmp_path / "a.png", smooth(), (primaries, 13, 0, 1), icc_profile=ADOBE)
    assert read_photo(path).space.looks_like(space)
    assert read_photo(converted(path, tmp_path / "a.jpg")).space.looks_like(space)


def test_video_levels_in_a_png_are_stretched(tmp_path):
    path = tagged_png(tmp_path / "a.png", np.uint8([[16, 235]]), (1, 13, 0, 0))
    assert read_photo(path).pixels[0, :, 0].tolist() == [0, 255]


@pytest.mark.parametrize("suffix", ["jpg", "tif"])
@pytest.mark.parametrize("transfer", [16, 18], ids=["PQ", "HLG"])
def test_hdr_is_exported_as_the_srgb_that_the_preview_shows(tmp_path, suffix, transfer):
    pixels = smooth() // 3 * 2
    pixels[:16] = round(255 * 0.38)  # a grey card in either, by ITU-R BT.2408
    photo = read_photo(tagged_png(tmp_path / "a.png", pixels, (9, transfer, 0, 1)))
    with Image.open(converted(photo.path, tmp_path / f"b.{suffix}")) as result:
        assert np.abs(shown(photo) - result).mean() < 1
        assert 95 < result.getpixel((4, 4))[1] < 120
    with pytest.raises(RetouchError, match="high dynamic range"):
        write_back(photo, photo.pixels, photo.path)


def test_stale_exif_cannot_make_an_srgb_export_adobe_rgb(tmp_path):
    exif = Image.Exif()
    exif[0x8769] = {40961: 2}
    path = tagged_png(tmp_path / "a.png", smooth(), (1, 13, 0, 1), exif=exif)
    assert read_photo(converted(path, tmp_path / "a.jpg")).space.looks_like(SRGB)
