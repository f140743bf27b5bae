import os

import numpy as np
import pytest
import tifffile
from PIL import Image
from psd_tools import PSDImage

from engine.core.errors import RetouchError
from engine.core.progress import Cancelled
from engine.photo.export import export
from engine.photo.export_options import ExportOptions
from engine.photo.icc import profile_of
from engine.photo.photo import Photo
from engine.photo.reading import read_photo
from engine.photo.samples import at_depth
from engine.photo.spaces import ADOBE_RGB, PROPHOTO, STANDARD_SPACES
from engine.storage.atomic import OutputExistsError
from tests.engine.photo.pictures import (
    by_vips,
    converted,
    darkened,
    noise,
    shown,
    smooth,
    through_lcms,
)


def tiff_of(path, samples, photometric=None, alpha="unassalpha", **options):
    photometric = photometric or ("minisblack" if samples.shape[2] < 3 else "rgb")
    colours = {"minisblack": 1, "separated": 4}.get(photometric, 3)
    extra = [alpha] * (samples.shape[2] - colours)
    tifffile.imwrite(
        path, samples.squeeze(), photometric=photometric, extrasamples=extra, **options
    )
    return read_photo(path)


@pytest.mark.parametrize("channels", [1, 2, 3, 4])
@pytest.mark.parametrize(
    ("suffix", "dtype"),
    [("png", "u1"), ("png", "u2"), ("tif", "u1"), ("tif", "u2"), ("tif", "f4")],
)
@pytest.mark.parametrize("byteorder", "<>")
def test_untouched_samples_and_alpha_keep_their_bits(tmp_path, channels, suffix, dtype, byteorder):
    samples = noise(dtype, channels)
    photo = tiff_of(tmp_path / "a.tif", samples, byteorder=byteorder)
    edited, where = darkened(photo.pixels)
    export(photo, edited, tmp_path / f"b.{suffix}")
    result = by_vips(tmp_path / f"b.{suffix}")
    assert (result.shape, result.dtype) == (samples.shape, samples.dtype)
    assert np.array_equal(result[~where], samples[~where])
    assert np.array_equal(result[..., 0], edited[..., 0])
    if channels % 2 == 0:
        assert np.array_equal(result[..., -1], samples[..., -1])


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
@pytest.mark.parametrize("model", ["separated", "cielab", "premultiplied"])
def test_cmyk_lab_and_premultiplied_tiffs_stay_so(tmp_path, model, dtype):
    def filled(*shares):
        return at_depth(np.float32(shares) + 0.05 * noise(np.float32, len(shares)), dtype)

    if model == "premultiplied":
        samples = filled(0.4, 0.3, 0.2, 0.6)
        photo = tiff_of(tmp_path / "a.tif", samples, alpha="assocalpha")
        assert shown(photo)[..., 0].mean() == pytest.approx(255 * 0.425 / 0.625, abs=2)
    else:
        samples = filled(0.1, 0.3, 0.4, 0.1) if model == "separated" else filled(0.6, 0.04, 0.06)
        photo = tiff_of(tmp_path / "a.tif", samples, model)
    red, green, blue = shown(photo).mean(axis=(0, 1))
    assert red > green > blue
    edited, where = darkened(photo.pixels)
    export(photo, edited, tmp_path / "b.tif")
    with tifffile.TiffFile(tmp_path / "a.tif") as old, tifffile.TiffFile(tmp_path / "b.tif") as new:
        assert new.pages[0].photometric == old.pages[0].photometric
        assert new.pages[0].extrasamples == old.pages[0].extrasamples
        assert np.array_equal(new.asarray()[~where], samples[~where])
    difference = shown(read_photo(tmp_path / "b.tif")) - shown(Photo(edited, photo.space))
    assert np.abs(difference[where]).mean() < 2
    for other in ("c.psd", "c.png", "c.jpg")[: 2 if model == "premultiplied" else 3]:
        copy = read_photo(converted(tmp_path / "a.tif", tmp_path / other))
        assert np.abs((shown(copy) - shown(photo)).mean(axis=(0, 1))).max() < 1


def test_photoshops_saved_selections_are_kept_and_are_not_transparency(tmp_path):
    samples = noise(channels=5)
    photo = tiff_of(tmp_path / "a.tif", samples, alpha="unspecified", software="Adobe Photoshop")
    assert photo.alpha is None
    assert np.array_equal(
        by_vips(converted(tmp_path / "a.tif", tmp_path / "b.png")), samples[..., :3]
    )
    assert np.array_equal(
        tifffile.imread(converted(tmp_path / "a.tif", tmp_path / "b.tif")), samples
    )
    assert read_photo(tmp_path / "b.tif").alpha is None


def test_a_lossless_webp_stays_lossless_even_where_it_is_transparent(tmp_path):
    samples = noise(channels=4)
    samples[:9, :, 3] = 0
    Image.fromarray(samples).save(tmp_path / "a.webp", lossless=True, exact=True)
    with Image.open(converted(tmp_path / "a.webp", tmp_path / "b.webp")) as result:
        assert np.array_equal(result, samples)


def test_lossy_webp_keeps_alpha_and_jpeg_lays_it_on_white(tmp_path):
    samples = noise(channels=4)
    samples[:16, :, 3] = 0
    tiff_of(tmp_path / "a.tif", samples)
    webp, jpeg = (by_vips(converted(tmp_path / "a.tif", tmp_path / n)) for n in ("b.webp", "b.jpg"))
    assert np.array_equal(webp[..., 3], samples[..., 3])
    assert jpeg[:16].min() == 255


@pytest.mark.parametrize("suffix", ["jpg", "webp"])
def test_quality_trades_size_for_fidelity(tmp_path, suffix):
    photo, sizes, errors = Photo(smooth() + noise(channels=1, shape=(48, 64)) // 8), [], []
    for quality in (20, 60, 95):
        export(
            photo,
            photo.pixels,
            path := tmp_path / f"{quality}.{suffix}",
            ExportOptions(quality=quality),
        )
        sizes.append(path.stat().st_size)
        errors.append(np.abs(by_vips(path) - shown(photo)).mean())
    assert sizes[0] < sizes[1] < sizes[2]
    assert errors[0] > errors[1] > errors[2]


@pytest.mark.parametrize("suffix", ["jpg", "png", "tif", "webp", "psd"])
def test_the_profile_is_kept_byte_for_byte(tmp_path, suffix):
    icc = profile_of(ADOBE_RGB, "rgb") + bytes(70000)  # more than one JPEG segment holds
    tiff_of(tmp_path / "a.tif", smooth(), iccprofile=icc)
    with Image.open(converted(tmp_path / "a.tif", tmp_path / f"b.{suffix}")) as result:
        assert result.info["icc_profile"] == icc


@pytest.mark.parametrize("space", STANDARD_SPACES)
def test_conversion_changes_the_numbers_and_not_the_colours(tmp_path, space):
    photo = Photo(smooth(np.uint16), ADOBE_RGB)
    export(photo, photo.pixels, tmp_path / "a.png", ExportOptions(colour_space=space, depth=8))
    with Image.open(tmp_path / "a.png") as result:
        seen = through_lcms(np.asarray(result), result.info["icc_profile"])
    assert np.abs(seen - shown(photo)).max() <= 2


def test_a_grey_profile_becomes_an_rgb_one_where_the_format_has_no_grey(tmp_path):
    photo = tiff_of(tmp_path / "a.tif", smooth()[..., :1], iccprofile=profile_of(PROPHOTO, "grey"))
    with Image.open(converted(tmp_path / "a.tif", tmp_path / "b.webp", quality=100)) as result:
        assert (
            np.abs(
                through_lcms(np.asarray(result), result.info["icc_profile"]) - shown(photo)
            ).max()
            <= 1
        )


def test_float_keeps_light_above_white(tmp_path):
    photo = Photo(smooth(np.float32) * 3, ADOBE_RGB)
    export(photo, photo.pixels, tmp_path / "a.tif", ExportOptions(colour_space="prophoto"))
    result = read_photo(tmp_path / "a.tif")
    assert result.space.light(result.pixels) == pytest.approx(
        ADOBE_RGB.light(photo.pixels), abs=0.02
    )


@pytest.mark.parametrize(("long_edge", "shape"), [(32, (24, 32)), (1, (1, 1)), (500, (48, 64))])
def test_resizing_only_shrinks_and_hidden_colour_does_not_bleed(tmp_path, long_edge, shape):
    pixels, alpha = np.full((48, 64, 3), 200, np.uint8), np.full((48, 64), 255, np.uint8)
    pixels[:, :21] = alpha[:, :21] = 0
    export(
        Photo(pixels, alpha=alpha), pixels, tmp_path / "a.png", ExportOptions(long_edge=long_edge)
    )
    result = by_vips(tmp_path / "a.png")
    assert result.shape[:2] == shape
    assert np.all(result[result[..., 3] > 0, :3] == 200)


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16])
@pytest.mark.parametrize("channels", [1, 3, 4])
def test_psd_has_the_retouch_masked_above_the_original(tmp_path, dtype, channels):
    samples = noise(dtype, channels) | 64
    photo = tiff_of(tmp_path / "a.tif", samples)
    edited, where = darkened(photo.pixels)
    export(photo, edited, tmp_path / "a.psd")
    below, above = document = PSDImage.open(tmp_path / "a.psd")
    colours = np.s_[..., : min(channels, 3)]
    assert (below.name, above.name, document.depth) == ("Original", "Retouch", 8 * samples.itemsize)
    assert np.array_equal(at_depth(below.numpy("color"), dtype), photo.pixels[colours])
    assert np.array_equal(at_depth(above.numpy("color"), dtype), edited[colours])
    assert np.array_equal(above.numpy("mask")[..., 0], where)
    flattened = read_photo(tmp_path / "a.psd")
    if channels == 4:
        assert np.array_equal(flattened.alpha, photo.alpha)
        assert np.percentile(np.abs(shown(flattened) - shown(Photo(edited))), 90) <= 2
    else:
        assert np.array_equal(flattened.pixels, edited)


@pytest.mark.parametrize("suffix", ["png", "tif", "webp"])
def test_the_mask_shows_where_pixels_changed(tmp_path, suffix):
    edited, where = darkened(smooth())
    edited[15, 20] = smooth()[15, 20]  # unchanged only by chance
    export(Photo(smooth()), edited, tmp_path / f"a.{suffix}", ExportOptions(content="mask"))
    assert np.array_equal(by_vips(tmp_path / f"a.{suffix}")[..., 0], where * 255)


def test_the_sheet_has_before_on_the_left_and_after_on_the_right(tmp_path):
    edited, _ = darkened(smooth())
    export(Photo(smooth()), edited, tmp_path / "a.png", ExportOptions(content="sheet"))
    sheet = by_vips(tmp_path / "a.png")
    assert np.array_equal(sheet[:48, :64], smooth())
    assert np.array_equal(sheet[:48, -64:], edited)
    assert np.ptp(sheet[48:]) > 100  # captions


@pytest.mark.parametrize("link", [None, "link", "symlink"])
def test_the_original_is_never_replaced(tmp_path, link):
    photo = tiff_of(original := tmp_path / "a.tif", noise())
    target = tmp_path / "b.tif" if link else original
    if link:
        getattr(os, link)(original, target)
    with pytest.raises(RetouchError, match="original"):
        export(photo, darkened(photo.pixels)[0], target, ExportOptions(overwrite=True))
    assert np.array_equal(tifffile.imread(original), noise())


def test_an_export_is_replaced_only_on_request(tmp_path):
    (target := tmp_path / "a.png").write_text("delivered")
    with pytest.raises(OutputExistsError):
        export(Photo(noise()), noise(), target)
    assert target.read_text() == "delivered"
    export(Photo(noise()), noise(), target, ExportOptions(overwrite=True))
    assert np.array_equal(by_vips(target), noise())


def test_a_cancelled_export_leaves_nothing(tmp_path):
    def cancel_at_the_end(done, step):
        if done == 1:
            raise Cancelled

    with pytest.raises(Cancelled):
        export(Photo(noise()), noise(), tmp_path / "a.png", progress=cancel_at_the_end)
    assert not list(tmp_path.iterdir())


@pytest.mark.parametrize(
    ("name", "options", "cause"),
    [
        ("a.gif", {}, "must end in"),
        ("a.png", {"format": "jpeg"}, "no name for JPEG"),
        ("a.jpg", {"depth": 16}, "cannot hold 16 bits"),
        ("a.jpg", {"quality": 0}, "quality"),
        ("a.psd", {"content": "mask"}, "no layers"),
        ("a.webp", {}, "at most 16383 pixels"),
    ],
)
def test_an_impossible_export_says_why(tmp_path, name, options, cause):
    photo = Photo(noise(shape=(1, 17000)))
    with pytest.raises(RetouchError, match=cause):
        export(photo, photo.pixels, tmp_path / name, ExportOptions(**options))
    assert not list(tmp_path.iterdir())
