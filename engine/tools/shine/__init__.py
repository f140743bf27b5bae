"""Taking surface reflection off the skin, or adding to it."""

from engine.tools.tool import Slider, Tool

TOOL = Tool(
    __name__,
    "skin",
    (
        Slider(
            "shine",
            "Shine",
            "The skin's surface reflection, from matt to glossy.",
            (-100, 100),
            looks=(-0.2, -0.4, -0.6),
        ),
    ),
)
