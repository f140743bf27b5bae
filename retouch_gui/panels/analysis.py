"""Overlays, and the papers' own diagnostics for one region."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtGui import QAction, QShowEvent
from PySide6.QtWidgets import QCheckBox, QGridLayout, QLabel, QWidget

from engine.core.progress import Progress
from engine.recipe import Recipe
from retouch_gui import theme
from retouch_gui.commands.commands import Commands
from retouch_gui.document.editor import Editor
from retouch_gui.document.pixels.opened import OpenPhoto
from retouch_gui.document.state.view import ViewOptions
from retouch_gui.panels.plot_holder import PlotHolder
from retouch_gui.widgets.controls import Choice, Page, Section, check_box
from retouch_gui.widgets.slider import LabelledSlider
from retouch_gui.widgets.text import note
from retouch_gui.workers import Job

if TYPE_CHECKING:
    from engine.detection.mixture import MixtureFit
    from engine.tools.healing.texture_check import TextureCheck
    from retouch_gui.panels.plots import ConvergencePlot, MixturePlot, OrientationPlot


class OverlaySection(Section):
    def __init__(self, editor: Editor, commands: Commands) -> None:
        super().__init__("Overlays")
        overlays = commands.viewing.overlays  # clipping belongs to the Light tab
        self.boxes = {name: _box(each) for name, each in overlays.items() if name != "clipping"}
        grid = QGridLayout()
        for index, box in enumerate(self.boxes.values()):
            grid.addWidget(box, *divmod(index, 2))
        self.column.addLayout(grid)
        self.opacity = LabelledSlider("Opacity", 10, 100, default=ViewOptions().opacity)
        self.opacity.show_value(editor.view.options.opacity)
        self.opacity.changed.connect(lambda value: editor.view.set(opacity=value))
        colours = [*theme.MARK_COLOURS.items(), ("kept", theme.KEPT)]
        key = QLabel(
            "&nbsp; ".join(
                f"<span style='color: {colour}'>●</span>&nbsp;{name.capitalize()}"
                for name, colour in colours
            )
        )
        key.setProperty("role", "note")
        key.setWordWrap(True)
        self.add(self.opacity, key)


def _box(action: QAction) -> QCheckBox:
    box = check_box(action.iconText().capitalize(), tip=action.toolTip())
    box.setChecked(action.isChecked())
    action.toggled.connect(box.setChecked)
    box.clicked.connect(lambda: action.trigger())
    return box


class AnalysisPanel(Page):
    mixture: MixturePlot
    convergence: ConvergencePlot
    orientation: OrientationPlot

    def __init__(self, editor: Editor, commands: Commands) -> None:
        super().__init__()
        self._editor = editor
        self.plots_ready = False
        self._fit: MixtureFit | None = None
        self._checked: tuple[Recipe, int, MixtureFit] | None = None
        self.overlays = OverlaySection(editor, commands)
        self.region = Choice("Region to analyse", {None: "No region"})
        self.region.setSizeAdjustPolicy(
            Choice.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.region.chosen.connect(lambda chosen: editor.select_regions({chosen} - {None}))
        self.verdict = note()
        makers = [self._make_mixture, self._make_convergence, self._make_orientation]
        holder = PlotHolder(editor.workers.disk, makers, 130)
        holder.ready.connect(self._begin)
        self.stack(self.overlays, Section("Region").add(self.region, self.verdict, holder))
        editor.changed.connect(self._refresh)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._refresh()

    def _make_mixture(self) -> QWidget:
        from retouch_gui.panels.plots import MixturePlot

        self.mixture = MixturePlot()
        return self.mixture

    def _make_convergence(self) -> QWidget:
        from retouch_gui.panels.plots import ConvergencePlot

        self.convergence = ConvergencePlot()
        return self.convergence

    def _make_orientation(self) -> QWidget:
        from retouch_gui.panels.plots import OrientationPlot

        self.orientation = OrientationPlot()
        return self.orientation

    def _begin(self) -> None:
        self.plots_ready = True
        self._refresh()

    def _refresh(self) -> None:
        editor = self._editor
        if not self.plots_ready or editor.dragging:
            return
        sites = editor.analysis.sites if self.isVisible() else ()
        fits = {key: fit for site in sites for key, fit in site.findings.fits.items()}
        names = {region.id: region.name for region in editor.regions if region.mode == "include"}
        self.region.offer(names or {None: "No region"})
        self.region.show_value(min(editor.selected_ids & names.keys(), default=self.region.value))
        region_id = self.region.value
        fit = fits.get(region_id)
        if fit is not self._fit:
            self._fit = fit
            self.mixture.show_fit(fit)
            self.convergence.show_fit(fit)
        opened = editor.session.opened
        if not (fit and opened):
            editor.workers.render.cancel("texture")
            self._checked = None
            self.orientation.show_check(None)
            unfit = names and not editor.analysis.pending
            self.verdict.setText("This region is hidden, or has too little skin." if unfit else "")
        elif (editor.recipe, region_id, fit) != self._checked:
            self._checked = editor.recipe, region_id, fit
            work = partial(_check_texture, opened, editor.recipe, region_id)
            editor.workers.render.submit(Job("texture", work, self._show_check, rank=4))

    def _show_check(self, check: TextureCheck | None) -> None:
        self.orientation.show_check(check)
        if check is None:
            self.verdict.setText("Texture check: nothing is retouched here.")
            return
        self.verdict.setText(
            f"Texture check {'passed' if check.passed else 'failed'}. Bhattacharyya distance from "
            f"clear skin: {check.distance_before:.3f} before, {check.distance_after:.3f} after."
        )


def _check_texture(
    opened: OpenPhoto, recipe: Recipe, region_id: int, progress: Progress
) -> TextureCheck | None:
    with opened.renderer() as renderer:
        return renderer.texture_check(recipe, region_id, progress)
