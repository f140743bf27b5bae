"""Fine dodge and burn of what healing leaves between the marks."""

from engine.tools.tool import Slider, Tool

TOOL = Tool(
    __name__,
    "skin",
    (
        Slider(
            "even_skin",
            "Even skin",
            "Brings rough and blotchy skin to the level of the best. Above 50, softens it all.",
            looks=(0.35, 0.6, 0.8),
        ),
    ),
    changes_mottle=True,
)
