"""What earlier tools leave of the skin. Two tools that each took out a blotch would invert it."""

from dataclasses import dataclass
from functools import cached_property

import numpy as np
from msgspec.structs import replace

from engine.core.arrays import Density
from engine.core.geometry import Grid, step_for
from engine.core.raster import resize
from engine.recipe import Look
from engine.scene.site import Site
from engine.tools import TOOLS
from engine.tools.task import Layer, Task
from engine.tools.tool import Tool

_BESIDE_SLIDERS = "freckled", "current_age", "age_seed"  # of a look, what else shapes a layer


@dataclass(frozen=True, eq=False)
class Left:
    """A site's skin as the layers of earlier tools leave it."""

    site: Site
    layers: list[Layer]
    step: int  # analysis pixels to a sample

    @cached_property
    def change(self) -> Density:
        site = self.site
        grid = Grid(site.box, step_for(site.zoom / self.step))
        change = np.zeros((*grid.shape, 3), np.float32)
        for layer in self.layers:
            layer.add_to(change, grid)
        return resize(change, [-(-side // self.step) for side in site.shape])


def left_for(tool: Tool, task: Task, step: int = 1) -> Left:
    """Return the very same object for as long as the earlier tools' settings stay."""
    site, recipe = task.site, task.recipe
    earlier = [t for t in TOOLS[: TOOLS.index(tool)] if t.changes_mottle and t.is_used(recipe)]
    fields = [slider.field for t in earlier for slider in t.sliders if slider.home == "look"]
    look = Look(**{name: getattr(task.look, name) for name in (*fields, *_BESIDE_SLIDERS)})
    settings = replace(recipe.retouch_alone, look=look)
    settings = settings.with_regions_following("melanin").with_regions_following("redness")

    def compute() -> Left:
        effects = (effect for each in earlier for effect in each.effects(task))
        return Left(site, [e.layer for e in effects if e.layer and e.box in (None, site.box)], step)

    return site.cache.get(("left", tool), settings if earlier else None, compute)
