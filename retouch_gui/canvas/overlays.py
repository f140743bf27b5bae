"""What detection found, drawn over the photo."""

from collections.abc import Hashable
from weakref import WeakKeyDictionary

import numpy as np
from numpy.typing import NDArray
from PySide6.QtCore import QLineF, QPointF
from PySide6.QtGui import QColor, QPainter, QPen

from engine.core.cache import StageCache
from engine.recipe import Recipe
from engine.scene.parts import PARTS, Part
from retouch_gui import theme
from retouch_gui.canvas.pictures import draw_tint
from retouch_gui.canvas.viewport import Viewport
from retouch_gui.document.pixels.results import SiteAnalysis
from retouch_gui.document.state.view import Overlay

Tint = NDArray[np.uint32]

_NEEDLE_SPACING = 11  # at least, on screen
_MOST_NEEDLES = 3000
_HEAT_STOPS = (0, 0, 4), (87, 16, 110), (188, 55, 84), (249, 142, 9), (252, 255, 164)
_SKIN_OPACITY = 0.6
_NEEDLE_LENGTH = 0.7  # of their spacing
_NEEDLE_SHADOW = QPointF(0.8, 0.6)


def _word(colour: str, alpha: float = 1.0) -> int:
    """Return the colour as premultiplied ARGB."""
    shade = QColor(colour)
    parts = 255, shade.red(), shade.green(), shade.blue()
    return int.from_bytes(bytes(round(alpha * part) for part in parts))


def _heat() -> Tint:
    """Return a table from black through purple and orange to pale yellow; 0 is clear."""
    stops = np.array(_HEAT_STOPS)
    red, green, blue = (
        np.interp(np.arange(256), np.linspace(0, 255, len(stops)), channel).astype(np.uint32)
        for channel in stops.T
    )
    table = np.uint32(0xFF000000) | red << 16 | green << 8 | blue
    table[0] = 0
    return table.astype(np.uint32)


_HEAT = _heat()
LEGEND = {
    "Face skin": "#2f9bff",
    "Body skin": "#20d8c8",
    "Hair and brows": "#ffb02e",
    "Beard": "#b06a2c",
    "Eyes and teeth": "#ffffff",
    "Lips": "#ff4f7b",
    "Ears": "#8be04e",
    "Cloth": "#8a63d2",
    "Glasses, jewellery": "#ff4df0",
}
# Skin is drawn from each site's own mask, which is sharper and has the user's corrections.
_ENTRIES: dict[Part, str] = {
    "hair": "Hair and brows", "brow": "Hair and brows", "beard": "Beard", "eye": "Eyes and teeth",
    "teeth": "Eyes and teeth", "lips": "Lips", "ear": "Ears", "cloth": "Cloth",
    "worn": "Glasses, jewellery",
}  # fmt: skip
_PARTS = np.array(
    [_word(LEGEND[_ENTRIES[p]], 0.55) if p in _ENTRIES else 0 for p in PARTS], np.uint32
)
_REMOVED = {kind: _word(colour) for kind, colour in theme.MARK_COLOURS.items()}
_LEFT = {kind: _word(colour, 0.45) for kind, colour in theme.MARK_COLOURS.items()}


def part_colours(labels: NDArray[np.uint8]) -> Tint:
    return _PARTS.take(labels)


def _skin_colours(analysis: SiteAnalysis) -> Tint:
    site = analysis.findings.site
    return site.skin * np.uint32(
        _word(LEGEND["Face skin" if site.is_face else "Body skin"], _SKIN_OPACITY)
    )


def mark_colours(site: SiteAnalysis, recipe: Recipe, hovered: int | None) -> Tint:
    """Return a colour for each label: its kind's, fainter if it stays, green if it was kept."""
    findings = site.findings
    removed, left = (findings.by_kind(words, np.uint32) for words in (_REMOVED, _LEFT))
    table = np.where(findings.strengths(recipe) > 0, removed, left) * findings.shown(recipe)
    kept = [label for label, remove in findings.chosen(recipe).items() if not remove]
    table[kept] = _word(theme.KEPT)
    if hovered:
        table[findings.wholes == hovered] = _word("white")
    return table


def _what_colours_marks(recipe: Recipe) -> Hashable:
    """Of a strength only whether it is 0 shows, so dragging one need not recolour anything."""
    healing = recipe.healing
    strengths = [healing.amount, healing.lines, healing.folds, healing.blemishes, healing.moles]
    strengths += healing.freckles, healing.hairs
    return tuple(map(bool, strengths)), healing.sensitivity, recipe.choices, recipe.regions


class Overlays:
    """Keeps what it made for each site until the inputs change, or the site is gone."""

    def __init__(self) -> None:
        self._kept: WeakKeyDictionary[SiteAnalysis, StageCache] = WeakKeyDictionary()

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
        if not box.overlaps(viewport.visible):
            return
        kept, tints = self._kept.setdefault(site, StageCache()), {}
        if "skin" in shown:
            tints["skin"] = kept.get("skin", None, lambda: _skin_colours(site))
        if "response" in shown:
            tints["response"] = kept.get("response", None, lambda: _HEAT[site.response])
        if "marks" in shown:
            inputs = _what_colours_marks(recipe), hovered
            table = kept.get("colours", inputs, lambda: mark_colours(site, recipe, hovered))
            step = 2 ** max(round(np.log2(site.findings.site.zoom / viewport.zoom)), 0)
            step = min(step * (1 + viewport.zooming), max(site.labels))
            labels = site.labels[step]
            tints["marks"] = kept.get(("marks", step), table.tobytes(), lambda: table.take(labels))
        painter.setOpacity(opacity)
        for name, tint in tints.items():
            draw_tint(painter, viewport, box, tint, kept, name)
        painter.setOpacity(1.0)
        if "needles" in shown:
            _draw_needles(painter, viewport, site)


def needle_lines(viewport: Viewport, site: SiteAnalysis) -> NDArray[np.float64]:
    """Return x1, y1, x2, y2 in the pane. Spacing and length stay legible at any zoom."""
    from engine.preview.overlays import needles

    pitch = viewport.scale / site.findings.site.zoom  # of analysis pixels on screen
    skin = viewport.rect_of(site.findings.site.box & viewport.visible)
    spacing = max(_NEEDLE_SPACING, np.sqrt(skin.width() * skin.height() / _MOST_NEEDLES))
    cell = int(np.ceil(spacing / pitch))
    found = needles(site.findings, site.response, viewport.visible, cell)
    origin = viewport.to_pane((0, 0))
    turning = viewport.framing.straightening[:2, :2].T
    centres = found[:, :2] @ turning * viewport.scale + np.array([origin.x(), origin.y()])
    reach = found[:, 2:] @ turning * _NEEDLE_LENGTH * spacing
    return np.hstack([centres - reach, centres + reach])


def _draw_needles(painter: QPainter, viewport: Viewport, site: SiteAnalysis) -> None:
    lines = [QLineF(*ends) for ends in needle_lines(viewport, site).tolist()]
    painter.save()
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    # Hairlines side by side: Qt draws a wider pen ten times slower.
    aside, thickness = _NEEDLE_SHADOW / viewport.density, round(viewport.density)
    painter.translate(aside * thickness)
    for colour in [QColor("black")] * thickness + [QColor(theme.NEEDLE)] * thickness:
        painter.setPen(QPen(colour, 0))
        painter.drawLines(lines)
        painter.translate(-aside)
    painter.restore()
