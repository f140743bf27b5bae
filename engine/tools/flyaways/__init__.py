"""Removing the loose hairs that stand out from a hairstyle."""

from engine.tools.tool import Slider, Tool

TOOL = Tool(
    __name__,
    "cleanup",
    (
        Slider(
            "flyaways",
            "Flyaways",
            "Removes loose hairs outside the hair's body, the farthest first.",
            costly=True,
        ),
    ),
    reach=5.0,
    waits=False,
    layer="Flyaways",
)
