"""Taking dust, scuffs and creases out of a studio backdrop and its floor."""

from engine.tools.tool import Slider, Tool

TOOL = Tool(
    __name__,
    "cleanup",
    (
        Slider(
            "backdrop",
            "Backdrop",
            "Takes dust, scuffs and creases out of a studio backdrop and its floor.",
            costly=True,
        ),
    ),
    waits=False,
    layer="Backdrop",
    whole_photo=True,
)
