from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest
from PIL import Image, ImageCms, PngImagePlugin

from engine.core.errors import RetouchError
from engine.photo.colour import SRGB
from engine.photo.conversion import convert
from engine.photo.display import Display
from engine.photo.icc import profile_of, read_profile
from engine.photo.reading import read_photo
from engine.photo.samples import at_depth
from engine.photo.spaces import ADOBE_RGB, DISPLAY_P3, PROPHOTO, STANDARD_SPACES
from tests.engine.photo.pictures import converted, noise, shown, smooth, table_profile, through_lcms

each_space = pytest.mark.parametrize("space", STANDARD_SPACES.values(), ids=STANDARD_SPACES)


@each_space
def test_our_profiles_read_back(space):
    assert read_profile(profile_of(space, "rgb"), "rgb").looks_like(space)


def test_another_makers_srgb_is_exactly_ours():
    icc = ImageCms.ImageCmsProfile(ImageCms.createProfile("sRGB")).tobytes()
    assert np.array_equal(read_profile(icc, "rgb").density(noise()), SRGB.density(noise()))


@each_space
@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32])
@pytest.mark.parametrize("screen", [SRGB, DISPLAY_P3], ids=["srgb", "p3"])
def test_the_display_agrees_with_littlecms(tmp_path, space, dtype, screen):
    (tmp_path / "screen.icc").write_bytes(profile_of(screen, "rgb"))
    result = Display(tmp_path / "screen.icc").convert(at_depth(noise(), dtype), space)
    expected = through_lcms(noise(), profile_of(space, "rgb"), profile_of(screen, "rgb"))
    assert np.abs(result - expected).max() <= 1


@pytest.mark.parametrize("tables", [False, True])
def test_a_pixel_shows_the_same_in_any_block_on_any_thread(tables):
    space = read_profile(table_profile(), "rgb") if tables else PROPHOTO
    pixels, display = noise(np.uint16, shape=(1100, 1000)), Display()
    whole = display.convert(pixels, space)
    blocks = [np.s_[5:90, 7:700], np.s_[::-3, ::-5], np.s_[4:5, 9:10], np.s_[:0]] * 3
    with ThreadPoolExecutor(4) as pool:
        results = pool.map(lambda block: display.convert(pixels[block], space), blocks)
    for block, result in zip(blocks, results, strict=True):
        assert np.array_equal(result, whole[block])


def test_floats_beyond_black_and_white_show_as_black_and_white():
    pixels = np.array([[[-3] * 3, [np.nan] * 3, [50] * 3]], np.float32)
    assert Display().convert(pixels, ADOBE_RGB)[0, :, 0].tolist() == [0, 0, 255]


def test_a_profile_of_tables_is_shown_edited_and_kept(tmp_path):
    Image.fromarray(smooth()).save(tmp_path / "a.png", icc_profile=table_profile())
    photo = read_photo(tmp_path / "a.png")
    true_colours = smooth()[..., [1, 0, 2]]
    assert np.abs(shown(photo) - true_colours).max() <= 2
    assert np.abs(photo.space.light(photo.pixels) - SRGB.light(true_colours)).max() < 0.02
    with Image.open(converted(tmp_path / "a.png", tmp_path / "b.png")) as kept:
        assert kept.info["icc_profile"] == table_profile()
        assert np.array_equal(kept, smooth())


@pytest.mark.parametrize("content", [b"", b"text", profile_of(SRGB, "grey"), table_profile()])
def test_a_file_that_describes_no_display_is_refused(tmp_path, content):
    (tmp_path / "screen.icc").write_bytes(content)
    with pytest.raises(RetouchError, match=r"screen\.icc"):
        Display(tmp_path / "screen.icc")


@each_space
def test_an_edit_looks_the_same_in_every_space(space):
    pixels = smooth(np.uint16)
    change = noise(np.float32, shape=pixels.shape[:2]) * 0.2
    edited = space.changed(convert(pixels, SRGB, space, np.uint16), change)
    back = convert(edited, space, SRGB, np.uint16).astype(int)
    assert np.abs(back - SRGB.changed(pixels, change)).max() < 16


def test_an_edit_clips_nothing_to_srgb():
    green = np.full((1, 1, 3), (2000, 60000, 2000), np.uint16)
    edited = PROPHOTO.changed(green, np.full((1, 1, 3), 0.001, np.float32))
    assert np.abs(edited.astype(int) - green).max() < 600


def test_png_gamma_is_honoured(tmp_path):
    chunks = PngImagePlugin.PngInfo()
    chunks.add(b"gAMA", (100000).to_bytes(4))
    Image.new("RGB", (4, 4), (55, 55, 55)).save(tmp_path / "a.png", pnginfo=chunks)
    assert np.all(shown(read_photo(tmp_path / "a.png")) == 128)
