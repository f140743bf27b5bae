"""The bar that comes with the crop tool."""

from PySide6.QtCore import QSize
from PySide6.QtWidgets import QSizePolicy, QToolBar

from engine.photo.export_options import RATIOS
from engine.recipe import STEEPEST, Recipe
from retouch_gui.commands.commands import Commands
from retouch_gui.document.editor import Editor
from retouch_gui.panels.recipe_slider import RecipeSlider
from retouch_gui.panels.toolbars import add_groups
from retouch_gui.widgets.controls import Choice

_STEPS = 10  # in a degree


class CropBar(QToolBar):
    def __init__(self, editor: Editor, commands: Commands) -> None:
        super().__init__("Crop")
        self._editor, framing = editor, commands.framing
        self.setObjectName("viewBar")
        self.setIconSize(QSize(18, 18))
        shapes = {"free": "Free", "photo": "As the photo"} | {ratio: ratio for ratio in RATIOS}
        self.ratio = Choice("Ratio", shapes)
        self.ratio.setMaxVisibleItems(len(shapes))
        self.ratio.chosen.connect(framing.use_ratio)
        self.angle = RecipeSlider(
            editor,
            "Straighten",
            (-STEEPEST * _STEPS, STEEPEST * _STEPS),
            lambda: editor.viewport.framing.frame.angle,
            self._straightened,
            steps=_STEPS,
            tip="In degrees, clockwise. Or drag outside the crop.",
            decimals=1,
        )
        self.angle.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.addWidget(self.ratio)
        self.addSeparator()
        self.addWidget(self.angle)
        add_groups(
            self,
            [framing.turn_left, framing.turn_right],
            [framing.head_size, framing.reset, framing.done],
        )
        editor.dragged.connect(self.angle.refresh)
        editor.view.changed.connect(self._refresh)
        editor.changed.connect(self._refresh)
        self.hide()

    def _straightened(self, angle: float) -> Recipe:
        """From the frame before the drag, so that the crop grows back on the way back."""
        session = self._editor.session
        assert session.current and session.opened
        framing = session.opened.framing(session.current.settled)
        return self._editor.with_frame(framing.straightened(angle))

    def _refresh(self) -> None:
        options = self._editor.view.options
        self.setVisible(options.tool == "crop")
        self.setEnabled(self._editor.ready)
        self.ratio.show_value(options.ratio)
