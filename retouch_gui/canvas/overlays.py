"""What detection found, drawn over the photo."""

from collections.abc import Callable, Hashable
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QLineF, QPointF
from PySide6.QtGui import QColor, QPainter, QPen

from engine.recipe import Recipe
from retouch_gui import theme
from retouch_gui.canvas.pictures import draw_tint
from retouch_gui.canvas.viewport import Viewport
from retouch_gui.document.analysis import SiteAnalysis
from retouch_gui.document.view import Overlay

Tint = NDArray[np.uint32]

_NEEDLE_SPACING = 9  # at least, on screen; at most twice this
_MOST_NEEDLES = 3000


def _word(colour: str, alpha: float = 1.0) -> int:
    """Return the colour as premultiplied ARGB."""
    shade = QColor(colour)
    parts = 255, shade.red(), shade.green(), shade.blue()
    return int.from_bytes(bytes(round(alpha * part) for part in parts))


def _heat() -> Tint:
    """Return a table from black through purple and orange to pale yellow; 0 is clear."""
    stops = np.array([(0, 0, 4), (87, 16, 110), (188, 55, 84), (249, 142, 9), (252, 255, 164)])
    red, green, blue = (
        np.interp(np.arange(256), np.linspace(0, 255, len(stops)), channel).astype(np.uint32)
        for channel in stops.T
    )
    table = np.uint32(0xFF000000) | red << 16 | green << 8 | blue
    table[0] = 0
    return table.astype(np.uint32)


_HEAT = _heat()
_SKIN = np.uint32(_word("#2f9bff", 0.6))
_REMOVED = {kind: _word(colour) for kind, colour in theme.MARK_COLOURS.items()}
_LEFT = {kind: _word(colour, 0.45) for kind, colour in theme.MARK_COLOURS.items()}


def mark_colours(site: SiteAnalysis, recipe: Recipe) -> Tint:
    """Return a colour for each label: its kind's, fainter if it stays, green if it was kept."""
    findings = site.findings
    removed, left = (
        np.array([0, *(words[mark.kind] for mark in findings.marks)], np.uint32)
        for words in (_REMOVED, _LEFT)
    )
    table = np.where(findings.strengths(recipe) > 0, removed, left) * findings.shown(recipe)
    kept = [label for label, remove in findings.chosen(recipe).items() if not remove]
    table[kept] = _word(theme.KEPT)
    return table


class Overlays:
    """Keeps each site's tints until their inputs change, or the site is gone."""

    def __init__(self) -> None:
        self._tints: WeakKeyDictionary[SiteAnalysis, dict[Overlay, tuple[Hashable, Tint]]]
        self._tints = WeakKeyDictionary()

    def draw(
        self,
        painter: QPainter,
        viewport: Viewport,
        site: SiteAnalysis,
        shown: frozenset[Overlay],
        *,
        recipe: Recipe,
        opacity: float,
        hovered: int | None,
    ) -> None:
        box = site.findings.site.box
        if not (box & viewport.visible).area:
            return
        tints: dict[Overlay, tuple[Hashable, Callable[[], Tint]]] = {
            "skin": (None, lambda: site.findings.site.skin * _SKIN),
            "response": (None, lambda: _HEAT[site.response]),
            "marks": (
                (recipe.healing, recipe.choices, recipe.regions, hovered),
                lambda: _mark_tint(site, recipe, hovered),
            ),
        }
        painter.setOpacity(opacity)
        kept = self._tints.setdefault(site, {})
        for name, (inputs, make) in tints.items():
            if name in shown:
                if name not in kept or kept[name][0] != inputs:
                    kept[name] = inputs, np.ascontiguousarray(make())
                draw_tint(painter, viewport, box, kept[name][1])
        painter.setOpacity(1.0)
        if "needles" in shown:
            _draw_needles(painter, viewport, site)


def _mark_tint(site: SiteAnalysis, recipe: Recipe, hovered: int | None) -> Tint:
    table, labels = mark_colours(site, recipe), site.findings.labels
    if hovered:
        table[hovered] = _word("white")
    tint = np.zeros(labels.shape, np.uint32)
    tint.put(site.marked, table[labels.take(site.marked)])
    return tint


def needle_lines(viewport: Viewport, site: SiteAnalysis) -> NDArray[np.float64]:
    """Return x1, y1, x2, y2 in the pane. Spacing and length stay legible at any zoom."""
    pitch = viewport.scale / site.findings.site.zoom  # of analysis pixels on screen
    seen = viewport.visible
    for cell, needles in site.needles.items():
        if cell * pitch >= _NEEDLE_SPACING or cell == max(site.needles):
            x, y = needles[:, 0], needles[:, 1]
            inside = (x >= seen.left) & (x < seen.right) & (y >= seen.top) & (y < seen.bottom)
            if np.count_nonzero(inside) <= _MOST_NEEDLES:
                break
    origin = viewport.to_pane((0, 0))
    centres = needles[inside, :2] * viewport.scale + np.array([origin.x(), origin.y()])
    reach = needles[inside, 2:] * min(0.6 * cell * pitch, 2 * _NEEDLE_SPACING)
    return np.hstack([centres - reach, centres + reach])


def _draw_needles(painter: QPainter, viewport: Viewport, site: SiteAnalysis) -> None:
    lines = [QLineF(*ends) for ends in needle_lines(viewport, site).tolist()]
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    # Hairlines side by side: Qt draws a wider pen ten times slower.
    pixel = QPointF(1, 1) / viewport.density
    painter.translate(pixel)
    for colour in (QColor(0, 0, 0, 200), *[QColor("white")] * round(viewport.density)):
        painter.setPen(QPen(colour, 0))
        painter.drawLines(lines)
        painter.translate(-pixel * 0.7)
    painter.restore()
