"""Selecting regions, and moving, adding and deleting their points."""

import math
from dataclasses import dataclass

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter

from engine.core.cache import Same, StageCache
from engine.recipe import Point, Region
from retouch_gui import theme
from retouch_gui.canvas import hit_testing
from retouch_gui.canvas.drawing import (
    colour_of,
    draw_badge,
    draw_emphasis,
    draw_handles,
    draw_path,
    polygon_of,
)
from retouch_gui.canvas.hit_testing import Polygon
from retouch_gui.canvas.tools.tool import CanvasTool, Keys
from retouch_gui.document.editor import Editor

_PLUS = ((-5, 0, 5, 0), (0, -5, 0, 5))
_EDGE_REACH, _MIDDLE_REACH = 0.7, 1.4  # times a point's


@dataclass
class _Drag:
    """A change of shape. It is an edit only on release, since each one starts a new detection."""

    region: Region
    start: Point
    vertex: int | None  # None moves the whole region
    points: Polygon
    label: str
    moved: bool = False


class SelectTool(CanvasTool):
    shows_regions = True

    def __init__(self, editor: Editor) -> None:
        super().__init__(editor)
        self._kept = StageCache()
        self._drag: _Drag | None = None
        self._held: Point | None = None  # the place that a pan keeps under the pointer
        self._panned = False
        self._picked: tuple[Region, int] | None = None  # the point that Delete would remove

    @property
    def hint(self) -> str:
        if self.editor.selected_region:
            return (
                "Drag a point, or the handle in the middle. Click an edge to add a point, "
                "right-click a point to delete it."
            )
        return "Click a region to select it. Scroll to zoom, drag to move around."

    @property
    def cursor(self) -> Qt.CursorShape:
        if self._held and self._panned:
            return Qt.CursorShape.ClosedHandCursor
        grip = self._grip(self.pointer) if self.pointer else None
        if not grip:
            return Qt.CursorShape.ArrowCursor
        if grip.points != grip.region.points:
            return Qt.CursorShape.CrossCursor
        whole = grip.vertex is None
        return Qt.CursorShape.SizeAllCursor if whole else Qt.CursorShape.PointingHandCursor

    @property
    def keys(self) -> Keys:
        if self._drag:
            return {Qt.Key.Key_Escape: self.reset}
        if self._picked_vertex is not None:
            return dict.fromkeys((Qt.Key.Key_Delete, Qt.Key.Key_Backspace), self._delete_picked)
        return {}

    @property
    def appearance(self) -> object:
        return self._lit_vertex, self._hovered_region

    def press(self, at: Point) -> bool:
        self._picked, self._drag = None, self._grip(at)
        self._held, self._panned = None if self._drag else at, False
        return True

    def drag(self, at: Point) -> None:
        if self._held:
            self._panned |= math.dist(at, self._held) > self.reach / 2
            if self._panned:
                self.viewport.pan(self.viewport.to_pane(at) - self.viewport.to_pane(self._held))
            return
        drag, frame = self._drag, self.viewport.frame
        if not drag or (not drag.moved and math.dist(at, drag.start) < self.reach / 2):
            return
        drag.moved = True
        if drag.vertex is None:
            by = at[0] - drag.start[0], at[1] - drag.start[1]
            drag.points = hit_testing.shifted(drag.region.points, by, frame)
        else:
            before, after = drag.points[: drag.vertex], drag.points[drag.vertex + 1 :]
            drag.points = (*before, hit_testing.clamped(at, frame), *after)

    def release(self) -> None:
        drag, held, self._drag, self._held = self._drag, self._held, None, None
        if held and not self._panned:  # only a click selects, so that panning can never edit
            region = self._region_at(held)
            self.editor.select_regions([region.id] if region else [])
        if not drag or drag.region != self.editor.selected_region:
            return  # an undo or a deletion came in mid-drag
        self._reshape(drag.region, drag.points, drag.label)
        if drag.vertex is not None and not drag.moved and self.editor.selected_region:
            self._picked = self.editor.selected_region, drag.vertex

    def double_click(self, at: Point) -> bool:
        return self.press(at) if self._grip(at) else super().double_click(at)

    def right_click(self, at: Point) -> None:
        if (vertex := self._vertex_at(at)) is not None:
            self._delete_vertex(vertex)

    def reset(self) -> None:
        self._drag = self._picked = self._held = None

    def paint(self, painter: QPainter) -> None:
        transform = self.viewport.transform
        if hovered := self._hovered_region:
            shape = transform.map(polygon_of(hovered.points))
            draw_emphasis(painter, shape, colour_of(hovered))
        selected = self.editor.selected_regions
        for region in selected:
            points = self._drag.points if self._drag else region.points
            shape = transform.map(polygon_of(points))
            colour = theme.PROTECT if region.mode == "protect" else theme.SELECTED
            draw_path(painter, shape, colour, closed=True)
            if len(selected) == 1:
                draw_handles(painter, shape.toList(), colour, lit=self._lit_vertex)
                draw_badge(painter, self.viewport.to_pane(hit_testing.middle_of(points)), _PLUS)

    @property
    def _picked_vertex(self) -> int | None:
        if self._picked and self._picked[0] == self.editor.selected_region:
            return self._picked[1]
        return None

    @property
    def _lit_vertex(self) -> int | None:
        if self._drag:
            return self._drag.vertex
        hovered = self._vertex_at(self.pointer) if self.pointer else None
        return self._picked_vertex if hovered is None else hovered

    @property
    def _hovered_region(self) -> Region | None:
        if not self.pointer or self._drag or self._grip(self.pointer):
            return None
        return self._region_at(self.pointer)

    def _region_at(self, at: Point) -> Region | None:
        """The cursor, the hint and the painting all ask, at each move."""
        regions, reach = self.editor.regions, self.reach / 2
        return self._kept.get(
            "region",
            (Same(regions), at, reach),
            lambda: hit_testing.region_at([each for each in regions if each.enabled], at, reach),
        )

    def _vertex_at(self, at: Point) -> int | None:
        region = self.editor.selected_region
        return hit_testing.vertex_at(region.points, at, self.reach) if region else None

    def _grip(self, at: Point) -> _Drag | None:
        """Return the drag of the selected region that a press here would begin."""
        region = self.editor.selected_region
        if not region:
            return None
        points = region.points
        if (vertex := self._vertex_at(at)) is not None:
            return _Drag(region, at, vertex, points, "Move point")
        if (edge := hit_testing.edge_at(points, at, self.reach * _EDGE_REACH)) is not None:
            added = hit_testing.clamped(at, self.viewport.frame)
            longer = (*points[: edge + 1], added, *points[edge + 1 :])
            return _Drag(region, at, edge + 1, longer, "Add point")
        if math.dist(at, hit_testing.middle_of(points)) < _MIDDLE_REACH * self.reach:
            return _Drag(region, at, None, points, "Move region")
        return None

    def _delete_picked(self) -> None:
        if (vertex := self._picked_vertex) is not None:
            self._delete_vertex(vertex)

    def _delete_vertex(self, vertex: int) -> None:
        region, self._picked = self.editor.selected_region, None
        if region and len(region.points) > 3:
            kept = region.points[:vertex] + region.points[vertex + 1 :]
            self._reshape(region, kept, "Delete point")
        else:
            self.editor.notices.post("A region needs three points. Press Delete to remove it.")

    def _reshape(self, region: Region, points: Polygon, label: str) -> None:
        if points == region.points:
            return
        if hit_testing.encloses_area(points):
            self.editor.commit(self.editor.with_regions_changed([region.id], points=points), label)
        else:
            self.editor.notices.post("That would flatten the region to a line, so it was left.")
