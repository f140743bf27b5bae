"""JPEG XL where libjxl cannot be called, as on Windows. Where it can, it is the witness."""

import imagecodecs
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from engine.core.errors import RetouchError
from engine.photo.export import write_back
from engine.photo.formats import libjxl
from engine.photo.formats.jxl_header import read_header
from engine.photo.icc import profile_of
from engine.photo.reading import read_photo
from engine.photo.spaces import ADOBE_RGB, STANDARD_SPACES
from tests.engine.photo.pictures import converted, noise, saved, shown, smooth
from tests.engine.photo.test_newer_formats import ODD_CURVE
from tests.needs import with_libjxl


@pytest.fixture
def on_windows(monkeypatch):
    return lambda: monkeypatch.setattr(libjxl, "is_reachable", lambda: False)


@with_libjxl
@pytest.mark.parametrize("quality", [95, 100])
@pytest.mark.parametrize("name", STANDARD_SPACES)
def test_a_profile_is_read_as_libjxl_reads_it_or_refused(tmp_path, on_windows, name, quality):
    path, icc = tmp_path / "a.jxl", profile_of(STANDARD_SPACES[name], "rgb")
    path.write_bytes(libjxl.encode(smooth().astype(np.uint16) * 257, icc, quality))
    witness = read_photo(path)
    on_windows()
    if quality == 100:  # which keeps the profile itself
        with pytest.raises(RetouchError, match="cannot read this JPEG XL file's colour profile"):
            read_photo(path)
    else:
        assert read_photo(path).space is STANDARD_SPACES[name]
        assert np.abs(shown(read_photo(path)) - shown(witness)).max() <= 1


@with_libjxl
def test_a_lossy_picture_with_an_odd_profile_is_refused(tmp_path, on_windows):
    (tmp_path / "a.jxl").write_bytes(libjxl.encode(smooth(), ODD_CURVE, 95))
    on_windows()
    with pytest.raises(RetouchError, match="colour profile"):
        read_photo(tmp_path / "a.jxl")


@pytest.mark.parametrize("bits", [8, 10, 16])
@pytest.mark.parametrize("channels", [1, 2, 3, 4])
def test_samples_and_their_curve_are_right_at_any_depth(tmp_path, on_windows, bits, channels):
    samples = np.full((9, 14, channels), 2**bits - 1, np.uint8 if bits == 8 else np.uint16)
    samples[0, 0, :3] //= 3
    coded = imagecodecs.jpegxl_encode(samples.squeeze(), lossless=True, bitspersample=bits)
    (tmp_path / "a.jxl").write_bytes(coded)
    on_windows()
    photo = read_photo(tmp_path / "a.jxl")
    assert (photo.pixels.shape, photo.alpha is None) == ((9, 14, 3), channels % 2 == 1)
    assert shown(photo)[1, 1, 0] == 255
    assert shown(photo)[0, 0, 0] == (85 if bits == 8 else 156)  # deeper ones are tagged as linear


def test_only_8_bits_of_srgb_are_written(tmp_path, on_windows):
    on_windows()
    source = saved(tmp_path / "a.png", icc_profile=profile_of(ADOBE_RGB, "rgb"))
    for options in {}, {"colour_space": "srgb", "depth": 16}:
        with pytest.raises(RetouchError, match="only be written in sRGB with 8 bits"):
            converted(source, tmp_path / "a.jxl", **options)
    photo = read_photo(converted(source, tmp_path / "a.jxl", colour_space="srgb"))
    assert np.abs(shown(photo) - shown(read_photo(source))).mean() < 1.5


def test_16_bits_are_not_saved_back(tmp_path, on_windows):
    on_windows()
    content = imagecodecs.jpegxl_encode(noise(np.uint16, 3), lossless=True)
    (path := tmp_path / "a.jxl").write_bytes(content)
    photo = read_photo(path)
    with pytest.raises(RetouchError, match="8 bits"):
        write_back(photo, photo.pixels, path)
    assert path.read_bytes() == content


@given(st.integers(1, 700), st.integers(1, 40), st.booleans())
def test_the_header_has_the_size(width, height, in_eighths):
    width, height = (8 * width, 8 * height) if in_eighths else (width, height)
    coded = imagecodecs.jpegxl_encode(np.zeros((height, width, 3), np.uint8), effort=1)
    header = read_header(bytes(coded[coded.index(b"\xff\x0a") :]))
    assert (header.width, header.height) == (width, height)


@given(st.binary(max_size=80))
def test_any_bytes_are_a_header_or_damaged(content):
    try:
        assert read_header(b"\xff\x0a" + content).height >= 0
    except RetouchError as error:
        assert "damaged" in str(error)
