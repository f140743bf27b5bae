import contextlib
import io
import itertools
import os
import struct
import sys
import zlib

import numpy as np
import pillow_heif
import pytest
import pyvips
import rawpy
import tifffile
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st
from PIL import Image, ImageOps
from threadpoolctl import threadpool_limits

from engine.core.errors import RetouchError
from engine.photo.display import Display
from engine.photo.formats import photos_in
from engine.photo.reading import read_photo, read_thumbnail
from engine.photo.spaces import light_to_lab
from installer.proof_photos import write_dng
from tests.engine.photo.pictures import camera_jpeg, converted, noise, shown, smooth, with_segment

KINDS = ["jpg", "png", "tif", "webp", "psd"]


def encoded(pixels, kind, **options):
    file = io.BytesIO()
    Image.fromarray(pixels).save(file, kind, **options)
    return file.getvalue()


@pytest.mark.parametrize("kind", ["JPEG", "PNG", "TIFF", "WEBP"])
@pytest.mark.parametrize("orientation", range(1, 9))
def test_every_orientation_opens_and_exports_upright(tmp_path, kind, orientation):
    exif = Image.Exif()
    exif[274] = orientation
    path = tmp_path / "photo"
    path.write_bytes(encoded(smooth(), kind, exif=exif))
    expected = np.asarray(ImageOps.exif_transpose(Image.open(io.BytesIO(path.read_bytes()))))
    assert read_photo(path).pixels == pytest.approx(expected.astype(int), abs=1)
    with Image.open(converted(path, tmp_path / "out.png")) as exported:
        assert np.array_equal(ImageOps.exif_transpose(exported), read_photo(path).pixels)


@pytest.mark.parametrize(
    "name",
    ["wrong.jpg", "SHOUT.PNG", "no suffix", "写真 é[Q=1].png[shrink=2]", "%s {0}.nef", "-o.png"]
    + ([os.fsdecode(b"caf\xe9.png")] if sys.platform == "linux" else []),
)
def test_goes_by_content_under_any_name(tmp_path, name):
    (tmp_path / name).write_bytes(encoded(noise(), "PNG"))
    photo = read_photo(tmp_path / name)
    assert photo.format == "png"
    assert np.array_equal(photo.pixels, noise())
    assert photos_in(tmp_path) == [tmp_path / name]


def test_a_folder_lists_no_sidecars_hidden_files_or_folders(tmp_path):
    for name in ("b.JPG", "a.nef", "._b.JPG", "b.JPG.retouch.json", "notes.txt"):
        (tmp_path / name).write_text("x")
    (tmp_path / "c.jpg").mkdir()
    assert [path.name for path in photos_in(tmp_path)] == ["a.nef", "b.JPG"]


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32])
@pytest.mark.parametrize("compression", [None, "lzw", "zlib", "packbits", "zstd", "lzma"])
@pytest.mark.parametrize(
    "layout",
    [
        {"byteorder": ">"},
        {"planarconfig": "separate"},
        {"tile": (16, 16), "bigtiff": True},
        {"tile": (16, 16), "planarconfig": "separate"},
    ],
    ids=["big-endian", "planar", "tiled-bigtiff", "tiled-planar"],
)
def test_tiff_layouts_give_the_same_samples(tmp_path, dtype, compression, layout):
    pixels = noise(dtype)
    tifffile.imwrite(
        tmp_path / "a.tif",
        np.moveaxis(pixels, 2, 0) if "planarconfig" in layout else pixels,
        photometric="rgb",
        compression=compression,
        predictor=compression in ("lzw", "zlib"),
        **layout,
    )
    photo = read_photo(tmp_path / "a.tif")
    assert photo.pixels.dtype == dtype
    assert photo.pixels.flags.c_contiguous
    assert np.array_equal(photo.pixels, pixels)


@pytest.mark.parametrize(
    ("mode", "options"),
    [
        ("P", {}),
        ("1", {"compression": "group4"}),
        ("L", {"compression": "jpeg"}),
        ("RGB", {"compression": "jpeg"}),
        ("YCbCr", {"compression": "jpeg"}),
        ("YCbCr", {}),
        ("LA", {}),
    ],
)
def test_tiff_modes_look_as_they_should(tmp_path, mode, options):
    image = Image.fromarray(smooth()).convert(mode)
    image.save(tmp_path / "a.tif", **options)
    assert np.abs(shown(read_photo(tmp_path / "a.tif")) - image.convert("RGB")).mean() < 2


@pytest.mark.parametrize(
    ("samples", "options"),
    [
        (np.full((8, 8), 191, np.uint8), {"photometric": "miniswhite"}),
        (np.full((8, 8), 1028, np.uint16), {"bitspersample": 12}),
        (np.full((8, 8), 0.25, np.float16), {}),
        (np.full((8, 8), 0.25, np.float64), {}),
        (np.full((8, 8), 2**30, np.uint32), {}),
        (np.full((8, 8), 2**13, np.int16), {}),
    ],
)
def test_unusual_tiff_samples_keep_their_share_of_white(tmp_path, samples, options):
    tifffile.imwrite(tmp_path / "a.tif", samples, **options)
    assert np.all(shown(read_photo(tmp_path / "a.tif")) == 64)


def test_samples_that_are_not_numbers_are_replaced_and_reported(tmp_path):
    pixels = smooth(np.float32)
    pixels[0, 0] = np.nan, np.inf, -np.inf
    tifffile.imwrite(tmp_path / "a.tif", pixels, photometric="rgb")
    photo = read_photo(tmp_path / "a.tif")
    assert photo.pixels[0, 0].tolist() == [0, 1, 0]
    assert "not numbers" in photo.notices[0]


@pytest.mark.parametrize("kind", ["MPO", "TIFF", "WEBP"])
def test_the_first_of_several_pictures_is_the_photo(tmp_path, kind):
    other = Image.new("RGB", (64, 48))
    (tmp_path / "a").write_bytes(encoded(smooth(), kind, save_all=True, append_images=[other]))
    assert np.abs(shown(read_photo(tmp_path / "a")) - smooth()).mean() < 3


@pytest.mark.parametrize("orientation", [2, 6, 7])
def test_a_heic_is_turned_once_although_it_says_so_twice(tmp_path, orientation):
    image = Image.fromarray(smooth())
    image.getexif()[274] = orientation
    pillow_heif.from_bytes("RGB", image.size, image.tobytes()).save(
        tmp_path / "a.heic", exif=image.getexif().tobytes()
    )
    with Image.open(converted(tmp_path / "a.heic", tmp_path / "b.png")) as result:
        seen = np.asarray(ImageOps.exif_transpose(result), int)
    assert np.abs(seen - ImageOps.exif_transpose(image)).mean() < 3


def test_deep_heic_keeps_its_depth_alpha_and_colour_space(tmp_path):
    samples = np.dstack([smooth(np.uint16), np.full((48, 64), 65535, np.uint16)])
    samples[:, :8, 3] = 0
    picture = pillow_heif.from_bytes("RGBA;16", (64, 48), samples.tobytes())
    picture.save(tmp_path / "a.heic", quality=-1, chroma=444, color_primaries=12)
    photo = read_photo(tmp_path / "a.heic")
    assert photo.space.name == "Display P3"
    assert np.array_equal(photo.alpha, samples[..., 3])
    assert np.abs(photo.pixels.astype(int) - samples[..., :3]).max() < 300


@pytest.mark.parametrize("suffix", KINDS)
@pytest.mark.parametrize("share", [0.002, 0.1, 0.5, 0.97])
def test_a_truncated_file_is_refused_by_name(tmp_path, suffix, share):
    (tmp_path / "a").write_bytes(encoded(noise(shape=(200, 200)), "PNG"))
    path = converted(tmp_path / "a", tmp_path / f"cut.{suffix}")
    path.write_bytes(path.read_bytes()[: int(path.stat().st_size * share)])
    with pytest.raises(RetouchError, match=rf"cut\.{suffix}: the file is damaged or cut short"):
        read_photo(path)


@pytest.mark.parametrize("progressive", [False, True])
@pytest.mark.parametrize("ending", [b"", b"\xff\xd9"])
@pytest.mark.parametrize("stray", [b"", b"stray"])
def test_half_a_jpeg_is_refused_even_if_it_ends_properly(tmp_path, progressive, ending, stray):
    whole = encoded(noise(shape=(200, 200)), "JPEG", progressive=progressive)
    whole = whole.replace(b"\xff\xdb", stray + b"\xff\xdb", 1)
    (tmp_path / "a.jpg").write_bytes(whole)
    assert read_photo(tmp_path / "a.jpg").pixels.shape == (200, 200, 3)
    (tmp_path / "a.jpg").write_bytes(whole[: len(whole) // 2] + ending)
    with pytest.raises(RetouchError, match="cut short"):
        read_photo(tmp_path / "a.jpg")


@pytest.mark.parametrize(
    ("content", "cause"),
    [(b"", "empty"), (b"Dear client,\n" * 99, "not a JPEG"), (None, "no such")],
)
@pytest.mark.parametrize("name", ["a.jpg", "a.nef"])
def test_what_is_no_photo_is_refused_with_the_cause(tmp_path, name, content, cause):
    if content is not None:
        (tmp_path / name).write_bytes(content)
    with pytest.raises(RetouchError, match=f"{name}: .*{cause}"):
        read_photo(tmp_path / name)


def huge_png():
    header = b"IHDR" + struct.pack(">IIBBBBB", 20000, 20000, 8, 2, 0, 0, 0)
    return encoded(noise(), "PNG")[:12] + header + struct.pack(">I", zlib.crc32(header))


def huge_jpeg():
    return encoded(noise(), "JPEG").replace(
        struct.pack(">HH", 37, 53), struct.pack(">HH", 20000, 20000)
    )


def huge_tiff():
    data = encoded(noise(), "TIFF")
    for tag, side in ((256, 53), (257, 37)):
        data = data.replace(
            struct.pack("<HHII", tag, 4, 1, side), struct.pack("<HHII", tag, 4, 1, 20000)
        )
    return data


def huge_psd():
    return b"8BPS" + struct.pack(">H6xHIIHH", 1, 3, 20000, 20000, 8, 3)


@pytest.mark.parametrize("header", [huge_png, huge_jpeg, huge_tiff, huge_psd])
def test_too_many_pixels_are_refused_from_the_header(tmp_path, header):
    (tmp_path / "a").write_bytes(header())
    with pytest.raises(RetouchError, match=r"20000 × 20000 .* 300 megapixels"):
        read_photo(tmp_path / "a")


def test_a_damaged_profile_is_reported_and_srgb_assumed(tmp_path):
    data = with_segment(encoded(smooth(), "JPEG"), 0xE2, b"ICC_PROFILE\0\1\1" + bytes(200))
    (tmp_path / "a.jpg").write_bytes(data)
    photo = read_photo(tmp_path / "a.jpg")
    assert photo.space.name == "sRGB"
    assert "profile is damaged" in photo.notices[0]


def test_a_camera_set_to_adobe_rgb_needs_no_profile(tmp_path):
    exif = Image.Exif()
    exif[34665] = {40961: 65535, 40965: {1: "R03"}}
    (tmp_path / "a.jpg").write_bytes(encoded(smooth(), "JPEG", exif=exif))
    assert "Adobe RGB" in read_photo(tmp_path / "a.jpg").space.name


@pytest.mark.parametrize("suffix", KINDS)
def test_a_thumbnail_is_small_and_upright(tmp_path, suffix):
    path = converted(camera_jpeg(tmp_path / "a.jpg"), tmp_path / f"b.{suffix}")
    for source in (tmp_path / "a.jpg", path):
        thumbnail = read_thumbnail(source, 8, Display())
        assert thumbnail.shape == (8, 6, 3)
        assert np.abs(thumbnail - shown(read_photo(path))[4::8, 4::8]).max() < 8


@pytest.mark.parametrize("suffix", KINDS)
@settings(suppress_health_check=[HealthCheck.function_scoped_fixture])
@given(
    damage=st.lists(st.tuples(st.integers(0, 1500), st.integers(0, 255)), min_size=1, max_size=8)
)
def test_damage_gives_a_photo_that_exports_or_a_plain_error(tmp_path, suffix, damage):
    source = camera_jpeg(tmp_path / "a.jpg")
    path = converted(source, tmp_path / f"b.{suffix}", colour_space="adobe-rgb", overwrite=True)
    data = bytearray(path.read_bytes())
    for at, value in damage:
        data[at % len(data)] = value
    path.write_bytes(data)
    try:
        photo = read_photo(path)
    except RetouchError as error:
        assert path.name in str(error)
    else:
        copy = read_photo(converted(path, tmp_path / "c.tif", overwrite=True))
        assert np.array_equal(copy.pixels, photo.pixels)


def test_an_x_trans_photo_develops_the_same_on_any_number_of_threads(tmp_path):
    pattern = np.reshape([*map(int, "110112112110201021112110110112021201")], (6, 6))
    write_dng(path := tmp_path / "a.dng", noise(shape=(546, 516)), pattern)  # two rows of tiles
    developed = []
    for threads in (1, 2):
        with rawpy.RawPy(), threadpool_limits(threads, "openmp"):  # LibRaw must be loaded by now
            developed.append(read_photo(path).pixels)
    assert np.array_equal(*developed)


@pytest.mark.parametrize(
    "whole, foreign", [(False, "3 extraneous bytes"), (True, "premature end of data segment")]
)
def test_another_threads_error_does_not_decide_on_a_jpeg(tmp_path, monkeypatch, whole, foreign):
    data = encoded(noise(shape=(128, 128)), "JPEG", restart_marker_rows=1)
    restart = data.rindex(b"\xff\xd3")
    middle = bytes(90) + data[restart:] if whole else data[-2:]
    (path := tmp_path / "a.jpg").write_bytes(data[:restart] + middle)
    init, count = pyvips.Error.__init__, itertools.count()

    def with_foreign_line(error, *arguments):
        init(error, *arguments)
        error.detail += f"VipsJpeg: Corrupt JPEG data: {foreign}\n" * (next(count) < 2)

    monkeypatch.setattr(pyvips.Error, "__init__", with_foreign_line)
    with contextlib.nullcontext() if whole else pytest.raises(RetouchError, match="damaged"):
        assert read_photo(path).pixels.shape == (128, 128, 3)
    assert next(count) >= 2


@pytest.mark.parametrize("dtype", [np.int8, np.uint8, np.int16, np.uint16, np.float32])
def test_lab_opens_whatever_type_its_samples_are_said_to_have(tmp_path, dtype):
    lab = np.broadcast_to(np.array([70.0, 20, -30]), (4, 4, 3))
    size = np.dtype(dtype).itemsize
    if dtype is np.float32:
        samples = lab.astype(dtype)
    else:
        codes = lab * [(256**size - 1) / 100, 256 ** (size - 1), 256 ** (size - 1)]
        samples = np.rint(codes).astype(int).astype(f"u{size}").view(dtype)
    tifffile.imwrite(tmp_path / "a.tif", samples, photometric="cielab")
    photo = read_photo(tmp_path / "a.tif")
    assert light_to_lab(photo.space.light(photo.pixels)) == pytest.approx(lab, abs=0.3)
