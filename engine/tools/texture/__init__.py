"""Softening or strengthening pores."""

from engine.tools.tool import Slider, Tool

TOOL = Tool(
    __name__,
    "skin",
    (Slider("texture", "Texture", "Pores, from soft to crisp.", (-100, 100), looks=(0, 0, -0.15)),),
)
