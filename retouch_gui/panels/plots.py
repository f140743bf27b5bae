"""The plots. Only `PlotHolder`'s makers import this module, because pyqtgraph loads slowly."""

from __future__ import annotations

from typing import TYPE_CHECKING

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, Qt, Signal
from PySide6.QtGui import QWheelEvent

from engine.core.arrays import Floats
from retouch_gui import theme

if TYPE_CHECKING:
    from engine.detection.mixture import MixtureFit
    from engine.tools.healing.texture_check import TextureCheck

_FLAW = theme.MARK_COLOURS["blemish"]
_MOST_SAMPLES = 1200


class Plot(pg.PlotWidget):
    """A quiet plot that leaves the wheel to the panel."""

    def __init__(self, title: str) -> None:
        super().__init__(background=theme.FIELD, enableMenu=False)
        # pyqtgraph makes this menu anyway, and would leave it to the garbage collector.
        self.plotItem.ctrlMenu.setParent(self, Qt.WindowType.Popup)
        self.setAccessibleName(title)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAntialiasing(True)
        self.setMouseEnabled(False, False)
        self.hideButtons()
        self.hideAxis("left")
        self._title, self._names = title, list[str]()
        self._write_title()
        self.plotItem.setContentsMargins(8, 0, 8, 4)
        for side in ("left", "bottom"):
            self.getAxis(side).setPen(theme.DISABLED)
            self.getAxis(side).setTextPen(theme.MUTED)
            self.getAxis(side).setStyle(maxTextLevel=0, maxTickLevel=0, tickLength=3)

    def wheelEvent(self, event: QWheelEvent) -> None:
        event.ignore()

    def curve(self, colour: str, name: str | None = None) -> pg.PlotCurveItem:
        item = pg.PlotCurveItem(pen=pg.mkPen(colour, width=1.5), antialias=True)
        self.addItem(item)
        if name:  # in the title, where a legend would cover the curves
            self._names.append(f"<span style='color: {colour}'>{name}</span>")
            self._write_title()
        return item

    def _write_title(self) -> None:
        text = ": ".join(filter(None, [self._title, ", ".join(self._names)]))
        self.plotItem.setTitle(text, color=theme.MUTED, size=f"{self.font().pointSize()}pt")


class MixturePlot(Plot):
    """Heights are square roots, or the few flawed pixels would vanish beside the clear ones."""

    def __init__(self) -> None:
        super().__init__("Gabor response")
        self.bars = pg.PlotCurveItem(pen=None, brush="#555555", fillLevel=0)
        self.addItem(self.bars)
        self.gaussians = self.curve(theme.KEPT, "clear"), self.curve(_FLAW, "flaw")

    def show_fit(self, fit: MixtureFit | None) -> None:
        if fit is None:
            for item in (self.bars, *self.gaussians):
                item.setData([], [], stepMode=None)
            return
        self.bars.setData(fit.bin_edges, np.sqrt(fit.histogram), stepMode="center")
        x = np.linspace(fit.bin_edges[0], fit.bin_edges[-1], 160)
        for item, mean, deviation, share in zip(
            self.gaussians, fit.means, fit.deviations, fit.shares, strict=True
        ):
            bell = np.exp(-0.5 * ((x - mean) / deviation) ** 2) / (deviation * np.sqrt(2 * np.pi))
            item.setData(x, np.sqrt(share * bell))


class ConvergencePlot(Plot):
    def __init__(self) -> None:
        super().__init__("EM log-likelihood by sweep")
        self.showAxis("left")
        self.line = self.curve(theme.ACCENT)

    def show_fit(self, fit: MixtureFit | None) -> None:
        values = np.array(fit.log_likelihoods if fit else ())
        self.line.setData(np.arange(1, len(values) + 1), values)


class OrientationPlot(Plot):
    def __init__(self) -> None:
        super().__init__("Orientations")
        self.getAxis("bottom").setTicks([[(angle, f"{angle}°") for angle in range(0, 181, 45)]])
        self.setXRange(0, 180, padding=0.1)
        self.lines = {
            "clear": self.curve(theme.KEPT, "clear"),
            "before": self.curve(_FLAW, "before"),
            "after": self.curve(theme.SELECTED, "after"),
        }

    def show_check(self, check: TextureCheck | None) -> None:
        for name, line in self.lines.items():
            line.setData(*((check.angles, getattr(check, name)) if check else ([], [])))


class PigmentPlot(Plot):
    """Skin colours with shading taken out, and the two pigments as arms to drag."""

    turned = Signal(str, float, float)  # the pigment, and its new direction
    finished = Signal()

    def __init__(self) -> None:
        super().__init__("Drag an arm to change a pigment")
        self.hideAxis("bottom")
        self.setAspectLocked()
        self.setRange(xRange=(-1.2, 1.2), yRange=(-1.15, 1.5), padding=0)  # room for a label
        self._samples: Floats | None = None
        self.dots = pg.ScatterPlotItem(size=2, pen=None, brush=(215, 215, 215, 110))
        self.addItem(self.dots)
        self._arms: dict[str, pg.PlotCurveItem] = {}
        self.handles: dict[str, pg.TargetItem] = {}
        self._add_arm("melanin", theme.ACCENT)
        self._add_arm("haemoglobin", theme.PROTECT)
        self.plotItem.vb.sigTransformChanged.connect(self._place_labels)

    def _add_arm(self, name: str, colour: str) -> None:
        self._arms[name] = self.curve(colour)
        handle = self.handles[name] = pg.TargetItem(
            size=13,
            symbol="o",
            pen=colour,
            brush=colour,
            hoverPen="white",
            hoverBrush="white",
            label=name.capitalize(),
            labelOpts={"color": colour, "offset": (0, 6), "anchor": (0.5, 1)},
        )
        self.addItem(handle)
        handle.sigPositionChanged.connect(lambda: self._turn(name))
        handle.sigPositionChangeFinished.connect(lambda: self.finished.emit())

    def show_samples(self, samples: Floats) -> None:
        if samples is not self._samples:
            self._samples = samples
            few = samples[:: len(samples) // _MOST_SAMPLES + 1]
            spread = np.quantile(np.hypot(*few.T), 0.97) if len(few) else 1.0
            self.dots.setData(pos=few / max(spread, 1e-6))

    def show_arm(self, name: str, x: float, y: float) -> None:
        self._arms[name].setData([-x, x], [-y, y])
        if not self.handles[name].moving:
            self.handles[name].setPos(QPointF(x, y))
        self._place_labels()

    def _place_labels(self) -> None:
        """A label leans outwards as far as there is room, and goes under a flat arm."""
        view = self.plotItem.vb
        frame = view.sceneBoundingRect()
        for handle in self.handles.values():
            at, width = view.mapViewToScene(handle.pos()).x(), handle.label().boundingRect().width()
            least, most = 1 - (frame.right() - at) / width, (at - frame.left()) / width
            leaning = min(max(0.5 - 0.3 * handle.pos().x(), least), most)
            handle.label().setAnchor((leaning, 1 if abs(handle.pos().y()) > 0.6 else -0.6))

    def _turn(self, name: str) -> None:
        handle = self.handles[name]
        x, y = handle.pos().x(), handle.pos().y()
        if handle.moving and (length := float(np.hypot(x, y))) > 0.05:
            self.turned.emit(name, x / length, y / length)
