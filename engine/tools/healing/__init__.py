"""Turning marks into a repair that sliders can weigh."""

from functools import partial

from engine.tools.tool import Slider, Tool

_slider = partial(Slider, home="healing")

TOOL = Tool(
    __name__,
    "marks",
    (
        _slider(
            "lines",
            "Lines",
            "Wrinkles on the forehead, between the brows and around the eyes.",
            looks=(0.4, 0.7, 0.85),
        ),
        _slider(
            "folds",
            "Folds",
            "Laugh lines and other folds that carry the expression.",
            looks=(0.15, 0.3, 0.4),
        ),
        _slider(
            "blemishes", "Blemishes", "Pimples, scars, and red or dark spots.", looks=(1, 1, 1)
        ),
        _slider("moles", "Moles", "Moles belong to the person, so they stay unless you say so."),
        _slider("freckles", "Freckles", "Fade freckles. They stay unless you say so.", costly=True),
        _slider("hairs", "Stray hairs", "Single hairs that lie across the skin.", costly=True),
        _slider(
            "sensitivity", "Sensitivity", "How faint a mark may be and still count.", costly=True
        ),
    ),
    changes_mottle=True,
    also_used=lambda recipe: recipe.healing.enabled,
    waits=False,
    cost=3,
)
