"""Hit-testing and the viewport, for any input."""

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtCore import QPointF, QSizeF

from engine.core.geometry import Box
from engine.core.raster import polygon_mask
from engine.recipe import Region
from retouch_gui.canvas import hit_testing
from retouch_gui.canvas.viewport import Viewport

FRAME = Box(0, 0, 100, 100)
points = st.tuples(st.integers(0, 99), st.integers(0, 99))
polygons = st.lists(points, min_size=3, max_size=8).map(tuple)


@given(polygons, points)
def test_inside_means_the_same_as_in_the_engine(polygon, at):
    if hit_testing.edge_at(polygon, at, 1.5) is None:
        assert hit_testing.contains(polygon, at) == polygon_mask(FRAME.shape, polygon)[at[::-1]]


@given(polygons, st.tuples(st.floats(-500, 500), st.floats(-500, 500)))
def test_a_shifted_polygon_stays_on_the_photo(polygon, by):
    box = Box.around(hit_testing.shifted(polygon, by, FRAME))
    assert box & FRAME == box


def test_the_smaller_of_two_regions_is_hit():
    small = Region(0, ((40, 40), (60, 40), (50, 60)))
    large = Region(1, ((0, 0), (99, 0), (50, 99)))
    assert hit_testing.region_at([small, large], (50, 45), 1) is small
    assert hit_testing.region_at([small, large], (50, 20), 1) is large
    assert hit_testing.region_at([small, large], (2, 90), 1) is None


@given(st.floats(0.001, 100), st.sampled_from([1, 1.25, 2]), st.floats(-1e5, 1e5), points)
def test_the_photo_stays_in_view_and_on_whole_pixels(zoom, density, pan, at):
    viewport = Viewport()
    viewport.resize(QSizeF(801, 603), density)
    viewport.show_photo(Box(0, 0, 6000, 4000))
    viewport.zoom_to(zoom)
    viewport.pan(QPointF(pan, -pan))
    assert viewport.visible.area
    assert viewport.to_photo(viewport.to_pane(at)) == pytest.approx(at, abs=1e-6)
    corner = viewport.corner.x() * density
    assert corner == pytest.approx(round(corner))
