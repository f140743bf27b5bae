"""Tools, zoom, comparing and overlays."""

from collections.abc import Callable

from PySide6.QtCore import QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QWidget

from retouch_gui.commands.group import CommandGroup, Condition
from retouch_gui.document.editor import Editor
from retouch_gui.document.state.view import (
    LARGEST_BRUSH,
    SMALLEST_BRUSH,
    Compare,
    Overlay,
    ToolName,
)

_Entry = tuple[str, str, str, str]  # name in the menu, key, icon, tooltip

_TOOLS: dict[ToolName, _Entry] = {
    "select": ("&Select", "V", "cursor-default-outline", "Select and reshape regions."),
    "hand": ("&Hand", "H", "hand-back-right-outline", "Or hold Space with any tool."),
    "polygon": ("&Draw Region", "P", "vector-polygon", "Outline skin to retouch."),
    "protect": ("Draw &Protection", "Shift+P", "shield-outline", "Outline what must stay."),
    "marks": ("&Marks", "M", "target", "Keep or remove single lines and spots."),
    "heal": ("Heal &Brush", "B", "bandage", "Heal a flaw, a hair or dust, on anything."),
    "remove": ("Rem&ove", "Shift+R", "selection-remove", "Outline something that should go."),
    "clone": ("C&lone Brush", "Q", "stamper", "Alt-click a source, then paint it elsewhere."),
    "dodge": ("Dod&ge Brush", "I", "white-balance-sunny", "Lighten, and keep the colour."),
    "burn": ("B&urn Brush", "Shift+I", "fire", "Darken, and keep the colour."),
    "restore": ("&Restore Brush", "E", "eraser", "Paint the original back."),
    "strokes": ("Select S&troke", "Shift+V", "gesture-tap", "Delete a stroke, or move its source."),
    "faces": ("&Faces", "A", "account-plus-outline", "Add a missed face, or dismiss a false one."),
    "skin": ("Add to S&kin Mask", "S", "brush", "Paint over skin that was left out."),
    "not skin": ("Take from Skin M&ask", "Shift+S", "brush-off", "Paint over what is not skin."),
    "crop": ("&Crop", "T", "crop", "Crop, straighten and turn. Nothing is lost."),
    "picker": ("&White Balance Picker", "W", "eyedropper", "Click something grey."),
}
_COMPARISONS: dict[Compare, _Entry] = {
    "after": ("&Result", "D", "image-outline", ""),
    "side": ("Side by &Side", "Y", "view-column-outline", "Before and after, linked."),
    "split": ("Sp&lit", "Shift+Y", "compare", "Drag the divider."),
    "changes": ("&Changes Only", "C", "circle-half-full", "Grey is untouched."),
}
_OVERLAYS: dict[Overlay, _Entry] = {
    "regions": ("Region &Outlines", "R", "", "Shown with the region tools."),
    "marks": ("&Marks Found", "O", "scatter-plot-outline", "The GMM-MRF mask, coloured by kind."),
    "needles": ("Line &Directions", "N", "", "Needles of the Gabor orientation field."),
    "response": ("Line &Strength", "Shift+G", "", "The Gabor filter bank's strongest response."),
    "skin": (
        "S&kin and Parts",
        "K",
        "",
        "The skin mask in blue, and the other parts of each person.",
    ),
    "clipping": (
        "&Clipping",
        "J",
        "alert-outline",
        "Burnt highlights in red, blocked shadows in blue.",
    ),
}
_BRUSH_STEP = 1.25
_REPEAT_GAP_MS = 40


class ViewCommands(CommandGroup):
    def __init__(self, editor: Editor, window: QWidget) -> None:
        super().__init__(editor, window)
        view, viewport = editor.view, editor.viewport
        self._faces_visited = 0
        self.tools = {name: self._tool(name) for name in _TOOLS}
        self.comparisons = {name: self._comparison(name) for name in _COMPARISONS}
        self.overlays = {name: self._overlay(name) for name in _OVERLAYS}
        self.original = self.action(
            "Ori&ginal\t\\",
            lambda: view.set(original=not view.options.original),
            when=self._has_photo,
            checked=lambda: view.options.original,
        )
        self.action("Hold for the original", self._hold_original, keys=["\\"], repeats=True)
        # X11 reports a held key as releases and presses, not all of them marked as repeats.
        self.original_released = QTimer(self, singleShot=True, interval=_REPEAT_GAP_MS)
        self.original_released.timeout.connect(lambda: view.set(original=False))
        self.fit = self.action("&Fit", viewport.fit, keys=["Ctrl+0"], when=self._has_photo)
        self.actual_size = self.action(
            "&100%", self._show_actual_size, keys=["Ctrl+1"], when=self._has_photo
        )
        self.zoom_to_face = self.action(
            "Zoom to F&ace",
            self._zoom_to_face,
            keys=["F", "Ctrl+2"],
            tip="Again for the next face.",
            when=lambda: editor.face_count,
        )
        self.zoom_to_face.setIconText("Face")
        self.zoom_in = self.action(
            "Zoom &In",
            viewport.zoom_in,
            keys=["Ctrl++", "Ctrl+="],
            repeats=True,
            when=self._has_photo,
        )
        self.zoom_out = self.action(
            "Zoom &Out", viewport.zoom_out, keys=["Ctrl+-"], repeats=True, when=self._has_photo
        )
        self.smaller_brush = self.action(
            "Smaller Brush", lambda: self._scale_brush(1 / _BRUSH_STEP), keys=["["], repeats=True
        )
        self.larger_brush = self.action(
            "Larger Brush", lambda: self._scale_brush(_BRUSH_STEP), keys=["]"], repeats=True
        )

    def _has_photo(self) -> bool:
        return self.editor.session.opened is not None

    def _hold_original(self) -> None:
        self.original_released.stop()
        self.editor.view.set(original=True)

    def _switch(self, entry: _Entry, run: Callable[[], None], checked: Condition) -> QAction:
        text, key, icon, tip = entry
        return self.action(
            text, run, keys=[key], icon=icon, tip=tip, when=self._has_photo, checked=checked
        )

    def _tool(self, name: ToolName) -> QAction:
        view = self.editor.view
        return self._switch(
            _TOOLS[name], lambda: view.set(tool=name), lambda: view.options.tool == name
        )

    def _comparison(self, name: Compare) -> QAction:
        view = self.editor.view
        return self._switch(
            _COMPARISONS[name],
            lambda: view.set(compare="after" if view.options.compare == name else name),
            lambda: view.options.compare == name,
        )

    def _overlay(self, name: Overlay) -> QAction:
        view = self.editor.view
        return self._switch(
            _OVERLAYS[name],
            lambda: view.set(overlays=view.options.overlays ^ {name}),
            lambda: name in view.options.overlays,
        )

    def _show_actual_size(self) -> None:
        """From Fit, go to the face: the middle of a portrait is a collar."""
        editor, viewport = self.editor, self.editor.viewport
        if viewport.fitted and (detected := editor.analysis.detected) and detected.faces:
            viewport.frame_box(detected.faces[(editor.face or 0) % len(detected.faces)].box)
        viewport.zoom_to(1.0)

    def _zoom_to_face(self) -> None:
        editor = self.editor
        if detected := editor.analysis.detected:
            if editor.viewport.fitted:
                self._faces_visited = editor.face or 0
            face = detected.faces[self._faces_visited % len(detected.faces)]
            self._faces_visited += 1
            box = face.box.grown(0.1 * face.eye_distance)
            editor.viewport.frame_box(box & editor.viewport.frame)

    def _scale_brush(self, factor: float) -> None:
        size = round(self.editor.view.options.brush * factor)
        self.editor.view.set(brush=min(max(size, SMALLEST_BRUSH), LARGEST_BRUSH))
