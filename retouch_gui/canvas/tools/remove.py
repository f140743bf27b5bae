"""Outlining something that should not be in the photo."""

from engine.recipe import Stroke
from retouch_gui.canvas import hit_testing
from retouch_gui.canvas.tools.outline import OutlineTool
from retouch_gui.document.state import edits

_MARGIN = 2.0  # pixels, on screen and at least in the photo: an outline is never drawn exactly
_MOST_SHARE = 1 / 4  # of the photo. Beyond it there is too little left to fill from
_WIDE = 1 / 8  # of the photo's shorter side


class RemoveTool(OutlineTool):
    noun = "shape"

    @property
    def hint(self) -> str:
        if self.points:
            return super().hint
        return "Click around what should go, with its shadow. It is filled from its surroundings."

    def take(self, points: hit_testing.Polygon) -> None:
        editor, frame = self.editor, self.viewport.frame
        area = hit_testing.area_of(points)
        if area > _MOST_SHARE * frame.area:
            editor.notices.post(
                "Remove cannot fill more than a quarter of the photo, as it only copies what is "
                "around. Crop it away, or remove it in parts.",
                "warning",
            )
            return
        style = editor.view.options.style_of("remove")
        margin = round(_MARGIN / min(self.viewport.scale, 1), 2)
        stroke = Stroke("remove", points, margin, style.softness / 100, style.opacity / 100)
        editor.commit(edits.with_stroke(editor.recipe, stroke), "Remove")
        if area / max(hit_testing.bounding_rect(points).shape) > _WIDE * min(frame.shape):
            editor.notices.post(
                "So wide a gap fills well only on a plain or evenly textured background, so "
                "check it at 100%. To keep it from copying a person, draw a protection round them."
            )
