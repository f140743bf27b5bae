import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from engine.core.geometry import Box, merge_overlapping
from engine.core.raster import blur, masked_blur, polygon_mask, shrink, spread_labels

boxes = st.builds(
    lambda x, y, w, h: Box(x, y, x + w, y + h),
    *[st.integers(-50, 50)] * 2,
    *[st.integers(1, 40)] * 2,
)


@given(st.lists(boxes, max_size=12))
def test_merged_boxes_are_apart_and_hold_every_box(given_boxes):
    merged = merge_overlapping(given_boxes)
    assert not any((a & b).area for n, a in enumerate(merged) for b in merged[:n])
    assert all(any(box & outer == box for outer in merged) for box in given_boxes)


@given(boxes)
def test_a_box_s_corners_fill_it(box):
    assert polygon_mask((100, 100), box.corners)[(box & Box(0, 0, 100, 100)).slices].all()


def test_a_wide_blur_is_still_gaussian():
    dot = np.zeros((301, 301), np.float32)
    dot[140:160, 140:160] = 1
    profile = blur(dot, 20).sum(0)
    variance = np.average((np.arange(301) - 149.5) ** 2, weights=profile)
    assert abs(variance / (20**2 + 20**2 / 12) - 1) < 0.05


def test_masked_blur_ignores_what_is_masked():
    values, where = np.full((40, 40, 3), 2, np.float32), np.indices((40, 40))[1] < 20
    values[~where] = 99
    np.testing.assert_allclose(masked_blur(values, where, 3)[where], 2, rtol=1e-4)


def test_shrink_keeps_a_partial_block():
    assert shrink(np.float32([[1, 3, 7]]), 2).tolist() == [[2, 7]]


def test_labels_spread_to_the_nearest_pixels():
    nearest, distance = spread_labels(np.int32([[0, 9, 0, 0, 0, 0, 4]]))
    assert nearest.tolist() == [[9, 9, 9, 9, 4, 4, 4]]
    assert distance.tolist() == [[1, 0, 1, 2, 2, 1, 0]]
