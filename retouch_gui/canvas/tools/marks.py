"""Keeping and removing single marks."""

from __future__ import annotations

from typing import TYPE_CHECKING

from msgspec.structs import replace
from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter

from engine.recipe import MarkChoice, Point, Recipe
from retouch_gui.canvas.tools.tool import CanvasTool
from retouch_gui.document.pixels.results import SiteAnalysis
from retouch_gui.document.state import edits
from retouch_gui.document.state.levels import Level

if TYPE_CHECKING:
    from engine.detection.marks import Mark


class MarkTool(CanvasTool):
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
        editor, remove = self.editor, not self._goes(site, mark)
        label = f"{'Remove' if remove else 'Keep'} {mark.kind}"
        level = self._lasting(site, mark)
        if level and level.person and (face := site.findings.site.face):
            from engine.people.marks import on_face

            recipe = self._without_choices(site, mark)
            person = level.appearance(recipe)
            marks = (*(person.marks if person else ()), on_face(face, mark, remove=remove))
            name = editor.people.name_of(level.person.id)
            editor.commit(level.with_marks(recipe, marks), f"{name}: {label}")
        else:
            editor.commit(edits.with_choice(editor.recipe, MarkChoice(mark.point, remove)), label)
        return True

    def double_click(self, at: Point) -> bool:
        return self.press(at)

    def right_click(self, at: Point) -> None:
        if hit := self._mark_at(at):
            self.editor.commit(self._without_choices(*hit), f"Reset {hit[1].kind}")

    def paint(self, painter: QPainter) -> None:
        if self.pointer and (hit := self.hovered):
            verb = "keep" if self._goes(*hit) else "remove"
            where = " in all their photos" if self._lasting(*hit) else ""
            text = f"{hit[1].kind.capitalize()} · click to {verb}{where}"
            self.caption(painter, text, self.pointer)

    def _lasting(self, site: SiteAnalysis, mark: Mark) -> Level | None:
        """Return the person, if the mark lasts and the panel is not set to this photo alone."""
        from engine.people.marks import LASTING_KINDS

        editor, face = self.editor, site.findings.site.face_index
        is_singled_out = editor.face == face and not editor.in_all_photos
        if is_singled_out or mark.kind not in LASTING_KINDS or not site.findings.site.face:
            return None
        person = editor.person(face)
        return Level(editor.place(face), person) if person else None

    def _without_choices(self, site: SiteAnalysis, mark: Mark) -> Recipe:
        from engine.people.marks import mark_at_place

        recipe, findings = self.editor.recipe, site.findings
        others = (
            choice
            for choice in recipe.choices
            if mark.label not in findings.chosen(replace(recipe, choices=(choice,)))
        )
        recipe, level = replace(recipe, choices=tuple(others)), self._lasting(site, mark)
        if level and (person := recipe.appearance_at(level.place)):
            kept = (each for each in person.marks if mark_at_place(findings, each) is not mark)
            return level.with_marks(recipe, tuple(kept))
        return recipe

    def _goes(self, site: SiteAnalysis, mark: Mark) -> bool:
        return bool(site.findings.strengths(self.editor.recipe_for(site))[mark.label] > 0)

    def _mark_at(self, at: Point) -> tuple[SiteAnalysis, Mark] | None:
        for site in self.editor.analysis.sites:
            findings = site.findings
            if findings.mark_at(at, self.reach) and (
                mark := findings.mark_at(
                    at, self.reach, findings.shown(self.editor.recipe_for(site))
                )
            ):
                return site, findings.marks[mark.part_of - 1]
        return None
