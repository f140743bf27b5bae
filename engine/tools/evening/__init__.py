"""Fine dodge and burn of the weak blotches between pores and form."""

from engine.tools.tool import Slider, Tool

TOOL = Tool(
    __name__,
    "skin",
    (
        Slider(
            "even_skin",
            "Even skin",
            "Evens weak blotches of light and colour. Pores, freckles and form stay.",
            looks=(0.35, 0.6, 0.8),
        ),
    ),
)
