"""Setting the white balance by a click on something grey."""

from msgspec.structs import replace
from PySide6.QtCore import Qt

from engine.recipe import Point
from retouch_gui.canvas.tools.tool import CanvasTool, Keys


class PickerTool(CanvasTool):
    @property
    def hint(self) -> str:
        return "Click something that should be grey or white. Esc puts the picker down."

    @property
    def cursor(self) -> Qt.CursorShape:
        return Qt.CursorShape.CrossCursor

    @property
    def keys(self) -> Keys:
        return {Qt.Key.Key_Escape: self._put_down}

    def press(self, at: Point) -> bool:
        from engine.photo.light import neutralising
        from engine.preview.lighting import colour_at

        editor, opened = self.editor, self.editor.session.opened
        colour = colour_at(opened.photo, at, self.viewport.zoom) if opened else None
        if colour is None:
            editor.notices.post(
                "That place has no colour to go by. Pick a light grey in the photo."
            )
            return True
        light = neutralising(colour, editor.recipe.light)
        editor.commit(replace(editor.recipe, light=light), "White balance")
        if max(abs(light.warmth), abs(light.tint)) == 1:
            editor.notices.post("That colour is further from grey than the sliders reach.")
        self._put_down()
        return True

    def double_click(self, at: Point) -> bool:
        return True

    def _put_down(self) -> None:
        self.editor.view.set(tool="select")
