"""The photographer's verdict on a photo. It is not an edit."""

from typing import Annotated

from msgspec import Meta

from engine.recipe import Frozen


class Rating(Frozen, frozen=True):
    stars: Annotated[int, Meta(ge=0, le=5)] = 0
    rejected: bool = False
