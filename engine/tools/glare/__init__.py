"""Taking the reflections out of glasses."""

from engine.tools.tool import Slider, Tool

TOOL = Tool(
    __name__,
    "cleanup",
    (
        Slider(
            "glare",
            "Glasses glare",
            "Takes the veil and the colour of a reflection out of the lenses.",
            word="glare",
        ),
    ),
    reach=0.5,
    waits=False,
    layer="Glasses Glare",
)
