"""Regions and history, beside the tools."""

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QSplitter, QUndoView, QVBoxLayout, QWidget

from engine.recipe import Recipe
from engine.tools import sliders_of
from retouch_gui.commands.commands import Commands
from retouch_gui.document.editor import Editor
from retouch_gui.panels.brush import BrushSection
from retouch_gui.panels.recipe_slider import RecipeSlider
from retouch_gui.panels.region_list import RegionList
from retouch_gui.widgets.controls import Section, icon_button
from retouch_gui.widgets.text import note, show_text

_OWN_TIPS = {slider.field: slider.help for slider in sliders_of() if slider.by_region}
_COSTLY = {slider.field for slider in sliders_of() if slider.costly}


class RegionSliders(QWidget):
    """The settings of the selected regions."""

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor = editor
        self.strength = self._slider("strength", 0, 1.0, "How much of the retouch it gets.")
        self.sensitivity = self._slider("sensitivity", -100, 0.0, "Added to the photo's.")
        self.sensitivity.show_marks_while_held()
        self.pigments = {
            field: self._slider(field, -100, 0.0, f"{tip}\nDouble-click to follow the face again.")
            for field, tip in _OWN_TIPS.items()
        }
        column = QVBoxLayout(self)
        column.setContentsMargins(0, 4, 0, 0)
        column.setSpacing(2)
        for slider in (self.strength, self.sensitivity, *self.pigments.values()):
            column.addWidget(slider)
        for slider in self.pigments.values():  # they follow the face's
            editor.dragged.connect(slider.refresh)
        editor.changed.connect(self._refresh)

    def _slider(self, field: str, low: int, default: float, tip: str) -> RecipeSlider:
        editor = self._editor

        def read() -> float:
            own = next((getattr(region, field) for region in editor.selected_regions), default)
            return self._of_face(field) if own is None else own

        def write(value: float) -> Recipe:
            follows = field in _OWN_TIPS and round(value - self._of_face(field), 2) == 0
            changes = {field: None if follows else value}
            return editor.with_regions_changed(editor.selected_ids, **changes)

        slider = RecipeSlider(
            editor, field.capitalize(), (low, 100), read, write, default=default, tip=tip
        )
        slider.step_name = f"Region {field}"
        slider.follow_by(lambda: editor.with_regions_changed(editor.selected_ids, **{field: None}))
        slider.track.setAccessibleName(slider.step_name)
        return slider.blend_while_held(costly=field in _COSTLY)

    def _of_face(self, field: str) -> float:
        """Return the value of the face that the first selected region lies on."""
        editor = self._editor
        face = next((region.face for region in editor.selected_regions), None)
        if face is None and editor.site:
            face = editor.site.findings.site.face_index
        return getattr(editor.look_of(face), field)

    def _refresh(self) -> None:
        editor = self._editor
        self.setEnabled(any(region.mode == "include" for region in editor.selected_regions))
        for field, slider in self.pigments.items():
            slider.default = round(100 * self._of_face(field))
            values = (getattr(region, field) for region in editor.selected_regions)
            slider.dot.show_state(is_own=any(value is not None for value in values))
            slider.setEnabled(not editor.why_no_pigment)


class Sidebar(QSplitter):
    def __init__(self, editor: Editor, commands: Commands) -> None:
        super().__init__(Qt.Orientation.Vertical)
        self._editor = editor
        edit = commands.retouching
        self.regions = RegionList(editor)
        self.sliders = RegionSliders(editor)
        self._remark = note()
        buttons = map(
            icon_button, (edit.add_face_regions, edit.protect_regions, edit.delete_regions)
        )
        self.brush, upper = BrushSection(editor), QWidget()
        column = QVBoxLayout(upper)
        column.setContentsMargins(0, 0, 0, 0)
        column.setSpacing(0)
        column.addWidget(self.brush)
        regions = Section("Regions", *buttons).add(self._remark, self.regions, self.sliders)
        column.addWidget(regions, 1)
        self.addWidget(upper)
        self.regions.setContextMenuPolicy(Qt.ContextMenuPolicy.ActionsContextMenu)
        self.regions.addActions([edit.protect_regions, edit.delete_regions])

        self.history = QUndoView(editor.session.histories)
        self.history.setEmptyLabel("Opened")
        self.history.setAccessibleName("History")
        self.history.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        history = Section("History", icon_button(edit.undo), icon_button(edit.redo))
        self.addWidget(history.add(self.history))
        self.setSizes([720, 280])
        self.setChildrenCollapsible(False)
        self.setHandleWidth(1)
        editor.changed.connect(self._refresh)
        # The two take turns, or a small window would have to grow.
        editor.view.changed.connect(lambda: self.sliders.setVisible(self.brush.isHidden()))

    def _refresh(self) -> None:
        editor = self._editor
        self.setEnabled(editor.ready)
        empty = editor.has_detected and not editor.regions
        show_text(self._remark, "None yet. Press P and click around some skin." if empty else None)
