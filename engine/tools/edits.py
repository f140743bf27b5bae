"""Running the tools on their sites, and holding what they answer."""

import operator
from dataclasses import dataclass
from functools import cached_property, partial, reduce
from itertools import chain, product

from engine.core.arrays import Density, Pixels
from engine.core.geometry import Box, Grid
from engine.core.parallel import run_in_threads
from engine.core.progress import Progress
from engine.scene.site import Site
from engine.tools import TOOLS, tools_used
from engine.tools.task import Effect, Task
from engine.tools.tool import Tool
from engine.tools.weighted import merge_weighted_layers


@dataclass(frozen=True, eq=False)
class SiteEdit:
    """What the tools do for one site."""

    site: Site
    effects: list[Effect]

    @cached_property
    def box(self) -> Box:
        return reduce(operator.or_, map(self.box_of, self.effects), self.site.box)

    def box_of(self, effect: Effect) -> Box:
        return effect.box or self.site.box

    def add_to(self, change: Density, grid: Grid) -> None:
        """Draw the layers on a grid, whose `change` is still 0."""
        for effect in self.effects:
            shared = grid.cropped(self.box_of(effect))
            if effect.layer and shared.box.area:
                effect.layer.add_to(change[shared.slices_in(grid.box)], shared)

    def warp(self, pixels: Pixels, grid: Grid, progress: Progress) -> None:
        for effect in self.effects:
            shared = grid.cropped(self.box_of(effect))
            if effect.warp and shared.box.area:
                effect.warp.move(pixels[shared.slices_in(grid.box)], shared, progress)


def tools_of(task: Task) -> list[Tool]:
    return [tool for tool in tools_used(task.recipe) if tool.whole_photo == task.site.is_whole]


def site_edits(tasks: list[Task], progress: Progress, *, threads: int) -> list[SiteEdit]:
    used = {task: tools_of(task) for task in tasks}
    # Tool by tool, so that threads start on different sites and seldom wait for each other. What
    # needs marks comes later, and last on the faces, whose marks take longest to find.
    work = sorted(
        ((tool, task) for tool, task in product(TOOLS, tasks) if tool in used[task]),
        key=lambda each: each[0].waits * (1 + each[1].site.is_face),
    )
    jobs, costs = [partial(effects_of, *each) for each in work], [tool.cost for tool, _ in work]
    found = dict(
        zip(work, run_in_threads(jobs, progress, threads=threads, costs=costs), strict=True)
    )
    in_order = (chain(*(found[tool, task] for tool in used[task])) for task in tasks)
    edits = map(
        SiteEdit, (task.site for task in tasks), map(list, map(merge_weighted_layers, in_order))
    )
    return [edit for edit in edits if edit.effects]


def effects_of(tool: Tool, task: Task, progress: Progress) -> list[Effect]:
    return list(tool.effects(task.reporting_to(progress)))


def warps_of(edits: list[SiteEdit]) -> list[SiteEdit]:
    """Return the changes of shape alone, so that the layers' arrays can be freed."""
    alone = (
        SiteEdit(edit.site, [Effect(None, e.warp, e.box) for e in edit.effects if e.warp])
        for edit in edits
    )
    return [edit for edit in alone if edit.effects]
