import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy import ndimage

from engine.core.geometry import Box
from engine.core.raster import add_weighted, by_label, components, enlarge, resize, shrink
from engine.core.resampling import Placement, add_interpolated

sides = st.integers(1, 40)
steps = st.just(2) | st.integers(2, 9)  # halving has a path of its own
channels = st.sampled_from([(), (1,), (2,), (3,), (4,)])


@given(sides, sides, channels, steps, st.sampled_from(["u1", "u2", "f4"]))
def test_shrink_averages_blocks_and_repeats_the_edge(height, width, depth, step, dtype):
    whole = (255 * np.random.default_rng(0).random((height, width + 3, *depth))).astype(dtype)
    image = whole[:, 3:]  # its rows lie apart
    margins = [(0, -height % step), (0, -width % step), *[(0, 0)] * len(depth)]
    padded = np.pad(image, margins, "edge")
    blocks = padded.reshape(len(padded) // step, step, -1, step, *depth)
    small = shrink(image, step)
    assert small.dtype == dtype
    np.testing.assert_allclose(small, blocks.mean((1, 3)), atol=1e-3 if dtype == "f4" else 0.501)


@given(sides, sides, sides, sides, channels)
def test_a_flat_image_stays_flat_at_any_size(height, width, rows, columns, depth):
    flat = np.full((height, width, *depth), 0.7, np.float32)
    expected = np.full((rows, columns, *depth), 0.7)
    np.testing.assert_allclose(resize(flat, (rows, columns)), expected, atol=1e-5)
    np.testing.assert_allclose(enlarge(flat, 3, (rows, columns)), expected, atol=1e-5)


def test_components_have_their_boxes():
    mask = np.random.default_rng(1).random((30, 41)) > 0.8
    labels, boxes = components(mask)
    assert len(boxes) == ndimage.label(mask, np.ones((3, 3)))[1]
    assert boxes == [Box(x.start, y.start, x.stop, y.stop) for y, x in ndimage.find_objects(labels)]


@pytest.mark.parametrize("label", [-1, 3])
def test_a_label_outside_its_table_is_an_error(label):
    with pytest.raises(IndexError, match=f"label {label}"):
        by_label(np.zeros(3, np.bool_), np.array([[0, label]], np.int32))


def test_kernels_are_not_let_write_to_scattered_pixels():
    image = np.zeros((4, 4, 3), np.float32)
    scattered = np.zeros((4, 8, 3), np.float32)[:, ::2]
    with pytest.raises(ValueError, match="cannot add"):
        add_interpolated(scattered, image, Placement(0, 0, 1, 1))
    with pytest.raises(ValueError, match="cannot weigh"):
        add_weighted(scattered, [(image, 1)], image[..., 0])
