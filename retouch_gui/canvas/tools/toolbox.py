"""Every tool of the canvas, by its name."""

from retouch_gui.canvas.tools.brush import CloneBrush, HandBrush, SkinBrush
from retouch_gui.canvas.tools.crop import CropTool
from retouch_gui.canvas.tools.faces import FaceTool
from retouch_gui.canvas.tools.marks import MarkTool
from retouch_gui.canvas.tools.picker import PickerTool
from retouch_gui.canvas.tools.polygon import PolygonTool
from retouch_gui.canvas.tools.remove import RemoveTool
from retouch_gui.canvas.tools.select import SelectTool
from retouch_gui.canvas.tools.strokes import StrokeTool
from retouch_gui.canvas.tools.tool import CanvasTool
from retouch_gui.document.editor import Editor
from retouch_gui.document.state.view import ToolName


def toolbox(editor: Editor) -> dict[ToolName, CanvasTool]:
    return {
        "hand": CanvasTool(editor),
        "select": SelectTool(editor),
        "polygon": PolygonTool(editor, "include"),
        "protect": PolygonTool(editor, "protect"),
        "marks": MarkTool(editor),
        "heal": HandBrush(editor, "heal"),
        "remove": RemoveTool(editor),
        "clone": CloneBrush(editor),
        "dodge": HandBrush(editor, "dodge"),
        "burn": HandBrush(editor, "burn"),
        "restore": HandBrush(editor, "restore"),
        "strokes": StrokeTool(editor),
        "crop": CropTool(editor),
        "picker": PickerTool(editor),
        "faces": FaceTool(editor),
        "skin": SkinBrush(editor, is_skin=True),
        "not skin": SkinBrush(editor, is_skin=False),
    }
