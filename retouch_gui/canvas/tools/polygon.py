"""Drawing a region."""

from PySide6.QtCore import Qt

from engine.recipe import Point, Region, RegionMode
from retouch_gui import theme
from retouch_gui.canvas import hit_testing
from retouch_gui.canvas.tools.outline import OutlineTool
from retouch_gui.canvas.tools.select import SelectTool
from retouch_gui.document.editor import Editor
from retouch_gui.document.state import edits
from retouch_gui.notices import Remedy


class PolygonTool(OutlineTool, SelectTool):
    """Between polygons it can still drag the points of the last, without a change of tool."""

    def __init__(self, editor: Editor, mode: RegionMode) -> None:
        super().__init__(editor)
        self._mode = mode
        self.colour = theme.SELECTED if mode == "include" else theme.PROTECT
        editor.about_to_retouch.connect(lambda: self.close() if self.points else None)

    @property
    def hint(self) -> str:
        if self.points:
            return super().hint
        what = "the skin to retouch" if self._mode == "include" else "what must stay as it is"
        return f"Click around {what}."

    @property
    def cursor(self) -> Qt.CursorShape:
        if self.pointer and self._on_old_vertex(self.pointer):
            return super(OutlineTool, self).cursor
        return super().cursor

    def press(self, at: Point) -> bool:
        return SelectTool.press(self, at) if self._on_old_vertex(at) else super().press(at)

    def take(self, points: hit_testing.Polygon) -> None:
        self.editor.analysis.when_detected(lambda: self._add_region(points))

    def _region_at(self, at: Point) -> Region | None:
        return None  # a click inside a region starts a new one

    def _on_old_vertex(self, at: Point) -> bool:
        return not self.points and self._vertex_at(at) is not None

    def _add_region(self, points: hit_testing.Polygon) -> None:
        editor = self.editor
        suggested = edits.only_suggested(editor.recipe) and editor.analysis.proposed
        recipe = edits.with_new_region(editor.recipe, editor.analysis.proposed, points, self._mode)
        editor.commit(recipe, "Draw region" if self._mode == "include" else "Protect region")
        editor.select_regions(region.id for region in editor.regions[-1:])
        if suggested and self._mode == "include":
            editor.notices.post(
                "Your region was added to those proposed for the face.",
                remedy=Remedy("Retouch only mine", self._keep_only_drawn),
            )

    def _keep_only_drawn(self) -> None:
        editor = self.editor
        ids = [region.id for region in editor.regions if region.face is not None]
        recipe = edits.without_regions(editor.recipe, editor.analysis.proposed, ids)
        editor.commit(recipe, "Remove face regions")
