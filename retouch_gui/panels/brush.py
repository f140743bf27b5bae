"""The section that comes with the brushes."""

from functools import partial

from msgspec.structs import replace

from engine.recipe import Stroke
from retouch_gui.document.editor import Editor
from retouch_gui.document.state import edits
from retouch_gui.document.state.view import (
    BRUSHES,
    HAND_TOOLS,
    LARGEST_BRUSH,
    SMALLEST_BRUSH,
    USUAL_STYLES,
    ViewOptions,
)
from retouch_gui.widgets.controls import Section, check_box
from retouch_gui.widgets.slider import LabelledSlider


class BrushSection(Section):
    """Sets the next stroke, or changes the selected one."""

    def __init__(self, editor: Editor) -> None:
        super().__init__("Brush")
        self._editor = editor
        self.diameter = LabelledSlider(
            "Size", SMALLEST_BRUSH, LARGEST_BRUSH, default=ViewOptions().brush
        )
        self.diameter.changed.connect(lambda size: editor.view.set(brush=size))
        self.softness = LabelledSlider(
            "Softness", 0, 100, tip="How far it fades beyond its circle."
        )
        self.opacity = LabelledSlider("Opacity", 1, 100, tip="How much of the stroke shows.")
        for name, each in ("softness", self.softness), ("opacity", self.opacity):
            each.changed.connect(partial(self._set_style, name))
            each.finished.connect(editor.finish_drag)
        self.match_tone = check_box(
            "Match tone", tip="Take the source's texture, and the light and colour of the place."
        )
        self.match_tone.clicked.connect(self._set_matching)
        self.add(self.diameter, self.softness, self.opacity, self.match_tone)
        editor.view.changed.connect(self._refresh)
        editor.changed.connect(self._refresh)
        self.hide()

    @property
    def _selected(self) -> Stroke | None:
        return edits.stroke_numbered(self._editor.recipe, self._editor.view.options.stroke)

    def _set_style(self, name: str, value: int) -> None:
        options = self._editor.view.options
        if stroke := self._selected:
            self._drag(replace(stroke, **{name: value / 100}), f"Stroke {name}")
        elif options.tool in USUAL_STYLES:
            style = replace(options.style_of(options.tool), **{name: value})
            self._editor.view.set(styles=options.styles | {options.tool: style})

    def _set_matching(self, matches: bool) -> None:
        if stroke := self._selected:
            self._drag(replace(stroke, mode="heal" if matches else "clone"), "Match tone")
            self._editor.finish_drag()
        else:
            self._editor.view.set(match_tone=matches)

    def _drag(self, stroke: Stroke, label: str) -> None:
        editor = self._editor
        if (number := editor.view.options.stroke) is not None:
            editor.drag(edits.with_stroke_replaced(editor.recipe, number, stroke), label)

    def _refresh(self) -> None:
        options, stroke = self._editor.view.options, self._selected
        self.setVisible(options.tool in (*BRUSHES, *HAND_TOOLS))
        self.diameter.setEnabled(options.tool in BRUSHES)
        self.diameter.show_value(options.brush)
        usual = USUAL_STYLES.get(stroke.mode if stroke else options.tool)
        for name, each in ("softness", self.softness), ("opacity", self.opacity):
            each.setEnabled(usual is not None)
            if usual:
                each.default = getattr(usual, name)
                each.show_value(
                    round(100 * getattr(stroke, name))
                    if stroke
                    else getattr(options.style_of(options.tool), name)
                )
        is_copy = bool(stroke and stroke.source and stroke.mode != "remove")
        self.match_tone.setVisible(is_copy or options.tool == "clone")
        self.match_tone.setChecked(stroke.mode == "heal" if stroke else options.match_tone)
