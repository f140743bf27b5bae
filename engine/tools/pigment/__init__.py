"""Melanin and haemoglobin: telling them apart, and controlling their texture."""

from engine.tools.tool import Slider, Tool

TOOL = Tool(
    __name__,
    "colour",
    (
        Slider(
            "melanin",
            "Melanin",
            "Brown blotches, from even to mottled. The skin's tone and pores stay.",
            (-100, 100),
            ends=("Even", "Mottled"),
            by_region=True,
        ),
        Slider(
            "redness",
            "Redness",
            "Red patches, from even to blotchy: the same control on haemoglobin.",
            (-100, 100),
            ends=("Even", "Blotchy"),
            by_region=True,
        ),
    ),
)
