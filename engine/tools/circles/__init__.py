"""Lifting the shadow under the eyes."""

from engine.tools.tool import Slider, Tool

TOOL = Tool(
    __name__,
    "eyes",
    (
        Slider(
            "dark_circles",
            "Dark circles",
            "Lifts the shadow under the eyes, and its colour, towards the cheek.",
            looks=(0.3, 0.5, 0.75),
        ),
    ),
    changes_mottle=True,
)
