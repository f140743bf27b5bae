"""Making a face older or younger."""

from engine.recipe import OLDEST_SHIFT, YOUNGEST_SHIFT
from engine.tools.tool import Slider, Tool

TOOL = Tool(
    __name__,
    "age",
    (Slider("age", "Age", "Years younger or older.", (YOUNGEST_SHIFT, OLDEST_SHIFT), steps=1),),
    cost=6,
)
