"""Making a head older or younger."""

from itertools import pairwise

from engine.recipe import OLDEST_SHIFT, YOUNGEST_SHIFT, Look
from engine.tools.tool import Slider, Tool

ASSUMED_AGE = 35.0  # where it is neither set nor guessed
REACH = 6.0  # eye distances from a face to the ends of long hair

_GREY_BY_AGE = ((0, 0.0), (26, 0.0), (36, 0.28), (50, 0.56), (80, 0.92), (200, 1.0))


def grey_with_age(look: Look) -> float:
    """Return the share of its colour that hair loses over the look's years, or of its grey."""
    age = ASSUMED_AGE if look.current_age is None else look.current_age
    now, then = _usual_grey(age), _usual_grey(max(age + look.age, 0))
    if then >= now:
        return (then - now) / (1 - now)
    return (then / now) ** 2 - 1  # whoever asks to look younger wants more covered than is usual


def _usual_grey(age: float) -> float:
    (start, low), (end, high) = next(span for span in pairwise(_GREY_BY_AGE) if age < span[1][0])
    return low + (high - low) * (age - start) / (end - start)


TOOL = Tool(
    __name__,
    "age",
    (
        Slider(
            "age",
            "Age",
            "Years younger or older.",
            (YOUNGEST_SHIFT, OLDEST_SHIFT),
            steps=1,
            costly=True,
        ),
        Slider(
            "grey",
            "Grey hair",
            "Covers the grey in hair, brows and beard, or adds more. Until moved, it follows Age.",
            (-100, 100),
            ends=("Cover", "White"),
            costly=True,
            follows=grey_with_age,
        ),
    ),
    reach=REACH,
    changes_mottle=True,
    cost=6,
)
