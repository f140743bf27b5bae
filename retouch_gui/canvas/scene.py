"""Painting the canvas: the photo before and after, and all that lies over it."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QPainter, QPen, QPolygonF

from engine.core.cache import Same, StageCache
from retouch_gui.canvas.drawing import (
    INK,
    LINE_WIDTH,
    MARGIN,
    SHADOW,
    draw_caption,
    draw_legend,
    draw_outlines,
    outlines_of,
)
from retouch_gui.canvas.overlays import LEGEND, Overlays, part_colours
from retouch_gui.canvas.pictures import draw_sprite, draw_tint
from retouch_gui.canvas.tools.marks import MarkTool
from retouch_gui.canvas.tools.tool import CanvasTool
from retouch_gui.document.current.pigment import MAP_NAMES
from retouch_gui.document.editor import Editor
from retouch_gui.document.pixels.results import Rendering
from retouch_gui.document.state import edits
from retouch_gui.document.state.view import SKIN_BRUSHES

if TYPE_CHECKING:
    from engine.preview.lighting import Screen


# The divider's grip, on screen.
_GRIP_RADIUS = 12
_ARROW = (3, -4), (7, 0), (3, 4)


class Scene:
    """Paints one pane, with the painter's origin at the pane's corner."""

    def __init__(self, editor: Editor) -> None:
        self._editor, self._viewport = editor, editor.viewport
        self._overlays = Overlays()
        self._kept = StageCache()  # so that a moving pointer repaints by copying
        self.split = 0.5  # the divider's place across the pane
        editor.session.photo_changed.connect(self._kept.clear)

    @property
    def divider(self) -> int:
        return round(self.split * self._viewport.pane.width())

    def paint(self, painter: QPainter, tool: CanvasTool, *, before: bool) -> None:
        """Paint the only pane, or one of the two that lie side by side."""
        options, pane = self._editor.view.options, QRectF(QPointF(), self._viewport.pane)
        original = before or options.original
        painter.setClipRect(pane)
        self._paint_photo(painter, pane, original=original)
        # Side by side, the findings go on the original and leave the result clear to judge.
        with_findings = before or options.compare != "side"
        if with_findings and not options.original:
            painter.setClipRect(pane & self._viewport.picture)
            self._paint_findings(painter, tool)
            painter.setClipRect(pane)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        if not options.original and (with_findings or not isinstance(tool, MarkTool)):
            self._paint_tool(painter, tool)
        corner = QPointF(MARGIN, MARGIN)
        if original:
            draw_caption(painter, "Before", corner, pane)
        elif options.compare == "split":
            self._paint_divider(painter, pane)
            draw_caption(painter, "Before", corner, pane)
            draw_caption(painter, "After", QPointF(pane.right(), MARGIN), pane)
        elif options.compare != "after":
            text = "After" if options.compare == "side" else "Changes only, amplified"
            draw_caption(painter, text, corner, pane)
        shown_map = self._editor.pigment.enlarged
        if shown_map is not None and with_findings and not options.original:
            draw_caption(
                painter, f"{MAP_NAMES[shown_map]} map", QPointF(MARGIN, pane.bottom()), pane
            )

    def _paint_photo(self, painter: QPainter, pane: QRectF, *, original: bool) -> None:
        opened, viewport = self._editor.session.opened, self._viewport
        if not opened:
            return
        from engine.preview.lighting import with_clipping_marked
        from engine.preview.pyramid import CHANGE_GAIN
        from engine.preview.sprites import Sprite, corrected, photo_sprite

        compare, frame = self._editor.view.options.compare, self._editor.preview.frame
        view, zoom, rough = viewport.visible.aligned(), viewport.zoom, viewport.zooming

        lighting = self._editor.lighting

        def filtered(slot: str, sprite: Sprite, change: Callable[[Screen], Screen]) -> Sprite:
            return self._kept.get(
                slot,
                (Same(sprite), Same(change)),
                lambda: replace(sprite, pixels=change(sprite.pixels)),
            )

        def draw(slot: str, shown: Rendering, area: QRectF, *, grey: bool) -> None:
            is_result = slot == "after" and not grey
            exact = lighting.exact if is_result else None
            patches = (shown.changes or ()) if grey else (exact,) if exact else shown.patches
            make = partial(
                photo_sprite, opened.original, patches, view, zoom, on_grey=grey, rough=rough
            )
            sprite = self._kept.get(slot, (patches, view, zoom, grey, rough), make)
            if shown.corrections:
                sprite = corrected(sprite, shown.corrections, zoom, CHANGE_GAIN if grey else 1)
            if is_result and not exact:
                sprite = filtered("lit", sprite, lighting.relighting)
            if is_result and "clipping" in self._editor.view.options.overlays:
                sprite = filtered("clipping", sprite, with_clipping_marked)
            # A coarse level's last pixels reach past the photo's edge.
            painter.setClipRect(viewport.picture & area)
            draw_sprite(painter, viewport, sprite, opaque=True)

        if original or compare == "split":
            draw("before", Rendering(), pane, grey=False)
        if not original:
            area = pane.adjusted(self.divider, 0, 0, 0) if compare == "split" else pane
            draw("after", frame, area, grey=compare == "changes")
        painter.setClipRect(pane)

    def _paint_findings(self, painter: QPainter, tool: CanvasTool) -> None:
        editor, options = self._editor, self._editor.view.options
        shown, hovered = options.overlays, None
        if isinstance(tool, MarkTool):
            shown, hovered = shown | {"marks"}, tool.hovered
        if options.tuning:
            shown |= {"marks"}
        if options.tool in SKIN_BRUSHES:
            shown |= {"skin"}
        if "skin" in shown and (detected := editor.analysis.detected):
            painter.setOpacity(options.opacity / 100)
            tint = self._kept.get(
                "parts", detected.part_map, partial(part_colours, detected.part_map.labels)
            )
            draw_tint(
                painter,
                self._viewport,
                detected.part_map.roi.box,
                tint,
                self._kept,
                "tint of parts",
            )
            painter.setOpacity(1.0)
        maps, index = editor.pigment.maps, editor.pigment.enlarged
        if maps and index is not None:
            draw_tint(
                painter, self._viewport, maps.site.box, maps.pictures[index], self._kept, "map"
            )
        for site in editor.analysis.sites:
            self._overlays.draw(
                painter,
                self._viewport,
                site,
                shown,
                recipe=editor.recipe_for(site) if "marks" in shown else editor.recipe,
                opacity=options.opacity / 100,
                hovered=hovered[1].part_of if hovered and hovered[0] is site else None,
            )

    def _paint_tool(self, painter: QPainter, tool: CanvasTool) -> None:
        editor, recipe = self._editor, self._editor.recipe
        # Once there is a result to judge, the tool shows the one region under the pointer.
        has_result = not editor.preview.frame.is_empty or editor.reference.document
        wanted = not has_result or (editor.selected_ids and tool.pointer is not None)
        if tool.shows_regions and wanted and "regions" in editor.view.options.overlays:
            plain = (r for r in editor.regions if r.enabled and r.id not in editor.selected_ids)
            inputs = Same(editor.regions), editor.selected_ids
            outlines = self._kept.get("outlines", inputs, partial(outlines_of, plain))
            painter.save()
            painter.setClipRect(self._viewport.picture, Qt.ClipOperation.IntersectClip)
            draw_outlines(painter, self._viewport, outlines, dashed=edits.only_suggested(recipe))
            painter.restore()
            self._name_faces(painter, range(editor.face_count))
        elif editor.view.options.tool == "faces" or (
            tool.shows_regions and tool.pointer is not None
        ):
            self._name_faces(painter, range(editor.face_count))
        elif editor.face is not None:
            self._name_faces(painter, [editor.face])
        tool.paint(painter)
        options = editor.view.options
        if "skin" in options.overlays or options.tool in SKIN_BRUSHES:
            draw_legend(painter, LEGEND, QRectF(QPointF(), self._viewport.pane))

    def _name_faces(self, painter: QPainter, indices: Iterable[int]) -> None:
        detected, pane = self._editor.analysis.detected, QRectF(QPointF(), self._viewport.pane)
        if detected and len(detected.faces) > 1:
            for index in indices:
                area = self._viewport.rect_of(detected.faces[index].box)
                if pane.contains(area.bottomLeft()) and area.intersects(self._viewport.picture):
                    draw_caption(painter, self._editor.face_name(index), area.bottomLeft(), pane)

    def _paint_divider(self, painter: QPainter, pane: QRectF) -> None:
        middle = QPointF(self.divider, pane.center().y())
        for colour, width in ((SHADOW, 3), (QColor("white"), 1)):
            painter.setPen(QPen(colour, width))
            painter.drawLine(QLineF(self.divider, 0, self.divider, pane.bottom()))
        painter.setPen(QPen(SHADOW, 1))
        painter.setBrush(QColor("white"))
        painter.drawEllipse(middle, _GRIP_RADIUS, _GRIP_RADIUS)
        painter.setPen(QPen(INK, LINE_WIDTH))
        for side in (-1, 1):
            arrow = [QPointF(side * x, y) for x, y in _ARROW]
            painter.drawPolyline(QPolygonF(arrow).translated(middle))
