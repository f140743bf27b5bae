"""Keeping and removing single marks."""

from __future__ import annotations

from typing import TYPE_CHECKING

from msgspec.structs import replace
from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter

from engine.recipe import MarkChoice, Point
from retouch_gui.canvas.tools.tool import Tool
from retouch_gui.document import edits
from retouch_gui.document.analysis import SiteAnalysis

if TYPE_CHECKING:
    from engine.detection.marks import Mark


class MarkTool(Tool):
    @property
    def hint(self) -> str:
        return "Click a mark to keep or remove it. Right-click leaves it to the sliders again."

    @property
    def cursor(self) -> Qt.CursorShape:
        return Qt.CursorShape.PointingHandCursor if self.hovered else Qt.CursorShape.ArrowCursor

    @property
    def appearance(self) -> object:
        return self.hovered

    @property
    def hovered(self) -> tuple[SiteAnalysis, Mark] | None:
        return self._mark_at(self.pointer) if self.pointer else None

    def press(self, at: Point) -> bool:
        if not (hit := self._mark_at(at)):
            return False
        site, mark = hit
        remove = not self._goes(site, mark)
        recipe = edits.with_choice(self.editor.recipe, MarkChoice(mark.point, remove))
        self.editor.commit(recipe, f"{'Remove' if remove else 'Keep'} {mark.kind}")
        return True

    def double_click(self, at: Point) -> bool:
        return self.press(at)

    def right_click(self, at: Point) -> None:
        if hit := self._mark_at(at):
            (site, mark), recipe = hit, self.editor.recipe
            others = tuple(
                choice
                for choice in recipe.choices
                if mark.label not in site.findings.chosen(replace(recipe, choices=(choice,)))
            )
            self.editor.commit(replace(recipe, choices=others), f"Reset {mark.kind}")

    def paint(self, painter: QPainter) -> None:
        if self.pointer and (hit := self.hovered):
            verb = "keep" if self._goes(*hit) else "remove"
            self.caption(painter, f"{hit[1].kind.capitalize()} · click to {verb}", self.pointer)

    def _goes(self, site: SiteAnalysis, mark: Mark) -> bool:
        return bool(site.findings.strengths(self.editor.recipe)[mark.label] > 0)

    def _mark_at(self, at: Point) -> tuple[SiteAnalysis, Mark] | None:
        for site in self.editor.analysis.sites:
            findings = site.findings
            if findings.mark_at(at, self.reach) and (
                mark := findings.mark_at(at, self.reach, findings.shown(self.editor.recipe))
            ):
                return site, findings.marks[mark.part_of - 1]
        return None
