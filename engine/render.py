"""Photo + recipe -> pixels. Preview, export and batch all come through here."""

import operator
import weakref
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field
from functools import partial, reduce
from itertools import groupby

import numpy as np
from msgspec.structs import replace

from engine.core.arrays import Mask, Pixels
from engine.core.cache import Same, StageCache
from engine.core.errors import NoFaceError
from engine.core.geometry import MAX_STEP, Box, Grid, merge_overlapping, step_for
from engine.core.parallel import copied, free_threads, run_in_threads
from engine.core.patches import Patch, lay
from engine.core.progress import Progress, part, parts, silent
from engine.core.raster import resize, shrink
from engine.detection.marks import Findings
from engine.handwork.drafting import DraftedStrokes
from engine.handwork.replay import HandWork
from engine.handwork.tiles import TiledImage
from engine.people.marks import with_marks
from engine.photo.photo import Photo
from engine.recipe import UNTOUCHED, Group, Recipe, Region, Stroke
from engine.scene.heads import Head
from engine.scene.layout import Layout
from engine.scene.site import Site
from engine.tools import TOOLS, healing, in_effect, recipes_by_layer, tools_used
from engine.tools.attachments import Attachments
from engine.tools.edits import SiteEdit, effects_of, site_edits, tools_of, warps_of
from engine.tools.healing.stage import findings_of
from engine.tools.healing.texture_check import TextureCheck, check_texture
from engine.tools.task import Attached, Task

HAND_WORK = "Hand Work"
"""The title of the strokes' layer in a Photoshop file."""

_DRAFT_PIXELS = 160_000
_GROUP = 3  # faces
_FINDING_FACES = 0.3  # of the progress bar
_TOOLS = 0.7  # likewise, where there are strokes too
_WORKING_OUT = 0.8  # of the rest, before anything is drawn


@dataclass(frozen=True, eq=False)
class _Layered:
    """The tools' layers, drawn at full size, and the edits that have yet to warp them."""

    patches: list[Patch]
    warping: list[SiteEdit]
    cache: StageCache = field(default_factory=StageCache)


class Renderer:
    """Renders recipes of one photo, and recomputes only the stages whose inputs changed.

    The tools' layers come first, then the strokes, then the warps, so a stroke stays on its flaw
    at any age. Use it from one thread at a time. What it returns is never changed later. Given
    `skin`, a mask of the photo, no tool changes anything outside that. A `frugal` one is for a
    single call of `pixels`, and frees each person's arrays once they are drawn.
    """

    def __init__(self, photo: Photo, *, skin: Mask | None = None, frugal: bool = False) -> None:
        self.photo = photo
        self._limit, self._is_frugal = skin, frugal
        self.layout = Layout(photo, skin)
        self._attachments = Attachments(photo)
        self._cache = StageCache()
        self._hand_work = HandWork(photo)
        self._last_painted: tuple[tuple[Stroke, ...], TiledImage] | None = None  # for drafts
        # A site's cached stages refer back to it. Left to the cycle collector, whole photos linger.
        weakref.finalize(self, self.layout.release)

    def heads(self, recipe: Recipe = UNTOUCHED, progress: Progress = silent) -> list[Head]:
        """Return the people from left to right, with the recipe's corrections."""
        return self.layout.heads(recipe, progress)

    def proposed_regions(
        self, recipe: Recipe = UNTOUCHED, progress: Progress = silent
    ) -> tuple[Region, ...]:
        """Return the zones of every person, numbered from 0; none if there is no face."""
        return self.layout.proposed(recipe, progress)

    def sites(self, recipe: Recipe, progress: Progress = silent) -> list[Site]:
        """Return a site for each face, then those for regions elsewhere."""
        return self.layout.sites(recipe, progress)

    def findings(self, recipe: Recipe, progress: Progress = silent) -> list[Findings]:
        """Return the marks in the recipe's regions, site by site, whether or not it heals."""
        recipe, sites = self._prepare(recipe, progress)
        jobs = [partial(findings_of, site, _resolved(recipe, site)) for site in sites]
        return run_in_threads(jobs, part(progress, _FINDING_FACES, 1), threads=free_threads())

    def texture_check(
        self, recipe: Recipe, region_id: int, progress: Progress = silent
    ) -> TextureCheck | None:
        """Check the healing of one region; None if it has too little skin to tell."""
        findings = max(
            self.findings(recipe, progress),
            key=lambda found: np.count_nonzero((found.regions == region_id) & found.site.skin),
            default=None,
        )
        if findings is None:
            return None
        site, recipe = findings.site, self._with_regions(recipe, progress)
        grid = Grid(site.box, step_for(site.zoom))
        change = np.zeros((*grid.shape, 3), np.float32)
        task = Task(site, _resolved(recipe, site), Attached(), self._limit, progress)
        SiteEdit(site, effects_of(healing.TOOL, task, progress)).add_to(change, grid)
        return check_texture(findings, region_id, site.density + resize(change, site.shape))

    def notices(self, recipe: Recipe, group: Group | None = None) -> list[str]:
        """Return why sliders that the recipe sets, of one group or of all, have no effect here."""
        tools = [tool for tool in tools_used(recipe) if group in (None, tool.group)]
        if not tools:
            return []
        recipe, sites = self._prepare(recipe, silent)
        # With a face in the photo, it goes without saying that other skin has no eyes or age.
        tasks = [
            Task(s, _resolved(recipe, s), Attached(), self._limit, silent, others=_others(s, sites))
            for s in sites
        ]
        tasks = [task for task in tasks if task.site.is_face] or tasks
        tasks += self._whole_photo_tasks(recipe)
        reasons = [
            *(() if group else self.layout.notices(recipe, silent)),
            *(tool.why_off(task) for task in tasks for tool in tools_of(task) if tool in tools),
        ]
        return [reason for reason in dict.fromkeys(reasons) if reason]

    def faces_retouched(self, recipe: Recipe) -> int:
        """Return on how many faces any tool works."""
        if not tools_used(recipe):
            return 0
        recipe, sites = self._prepare(recipe, silent)
        faces = (site for site in sites if site.is_face and site.regions(recipe, "include"))
        used = (tools_used(_resolved(recipe, site)) for site in faces)
        return sum(map(bool, used))

    def render(self, recipe: Recipe, progress: Progress = silent) -> list[Patch]:
        """Return the edited areas at full resolution. Later ones lie over earlier ones.

        A stroke leaves those that it does not touch as the same objects. Raises `NoFaceError`
        if the recipe has no strokes, leaves the regions to the faces, and there is none.
        """
        tools, by_hand = _shared_out(recipe, progress)
        tasks = self._tasks(recipe, Box.of(self.photo.pixels), tools)
        inputs = [
            (task.site, task.recipe, Same(task.attached.twin), Same(task.attached.library))
            for task in tasks
        ]
        if not recipe.hand_work:
            self._last_painted = None  # so that its layers are freed before others are drawn
        layered = self._cache.get("layered", tuple(inputs), partial(self._layered, tasks, tools))
        painted = self._painted(recipe, layered.patches, by_hand)
        self._last_painted, tiles = (recipe.hand_work, painted), painted.patches

        still, moved = [], []
        for number, patch in enumerate(layered.patches):
            if any(edit.box.overlaps(patch.grid.box) for edit in layered.warping):
                own = tuple(tile for tile in tiles if tile.grid.box.overlaps(patch.grid.box))
                warp = partial(self._warped, patch, layered.warping, own, part(progress, 1, 1))
                moved.append(layered.cache.get(number, own, warp) if tiles else warp())
            else:
                still.append(patch)
        return [*still, *tiles, *moved]

    def first_face(self, recipe: Recipe, progress: Progress = silent) -> list[Patch]:
        """Return the same for the largest face alone, to show while a group is worked through.

        There is none unless the photo is of a group.
        """
        if not tools_used(recipe) or len(self.heads(recipe, progress)) < _GROUP:
            return []
        tasks = self._tasks(recipe, Box.of(self.photo.pixels), progress)
        faces = sorted((t for t in tasks if t.site.is_face), key=lambda t: t.site.eye_distance)
        layered = self._layered(faces[-1:], progress)
        return [self._warped(each, layered.warping, [], progress) for each in layered.patches]

    def draft(self, recipe: Recipe, view: Box, progress: Progress = silent) -> list[Patch]:
        """Return the edited areas within `view`, at a step coarse enough to follow a slider."""
        tasks = self._tasks(recipe, view, progress)
        # Its stages are nearly always cached, so more threads would only be in each other's way.
        edits = site_edits(tasks, part(progress, _FINDING_FACES, 1), threads=1)
        if self._last_painted and self._last_painted[0] == recipe.hand_work:
            painted = self._last_painted[1]
        else:
            painted = self._painted(recipe, [], part(progress, 1, 1))
        boxes = [edit.box for edit in edits]
        if seen := [box for box in painted.tiles if box.overlaps(view)]:
            boxes.append(reduce(operator.or_, seen))
        boxes = [box & view.aligned() for box in merge_overlapping(boxes)]
        step, area = 1, sum(box.area for box in boxes)
        while step < MAX_STEP and area > _DRAFT_PIXELS * step**2:
            step *= 2

        drafts = []
        for number, grid in enumerate(Grid(box, step, is_draft=True) for box in boxes if box.area):
            pixels = self._with_layers(grid, edits, silent)
            if seen:
                shrunk = partial(DraftedStrokes.of, painted, recipe.hand_work, grid)
                self._cache.get(("strokes", number), (painted, grid), shrunk).lay_on(pixels)
            for edit in edits:
                edit.warp(pixels, grid, silent)
            drafts.append(Patch(grid, pixels))
        return drafts

    def pixels(self, recipe: Recipe, progress: Progress = silent) -> Pixels:
        """Return the whole edited photo as a new array."""
        whole, (tools, by_hand) = Grid(Box.of(self.photo.pixels)), _shared_out(recipe, progress)
        tasks = self._tasks(recipe, whole.box, tools)
        pixels, warping, drawn = copied(self.photo.pixels), [], []
        people = [list(own) for _, own in groupby(tasks, lambda task: task.site.face_index)]
        turns = people if self._is_frugal else [tasks]
        for own, share in zip(
            turns, parts(part(tools, _FINDING_FACES, 1), len(turns)), strict=True
        ):
            edits = site_edits(own, part(share, 0, _WORKING_OUT), threads=free_threads())
            self._draw_layers(pixels, whole, edits, part(share, _WORKING_OUT, 1))
            warping += warps_of(edits)
            drawn += [edit.box for edit in edits]
            del edits
            for task in own if self._is_frugal else ():
                task.site.cache.clear()
        if recipe.hand_work:
            layers = [
                Patch(Grid(box), pixels[box.slices].copy()) for box in merge_overlapping(drawn)
            ]
            lay(self._painted(recipe, layers, by_hand).patches, pixels, whole.box)
        for edit in warping:
            edit.warp(pixels, whole, part(progress, 1, 1))
        return pixels

    def steps(self, recipe: Recipe) -> Iterator[tuple[str, Pixels]]:
        """Yield each layer's title, and the photo once its tools too have done their work.

        The strokes come last.
        """
        # With no face, the strokes may be all that there is.
        if not recipe.hand_work or self._tasks(recipe, Box.of(self.photo.pixels), silent):
            for title, so_far in recipes_by_layer(replace(recipe, strokes=())):
                yield title, self.pixels(so_far)
        if recipe.hand_work:
            yield HAND_WORK, self.pixels(recipe)

    def _with_regions(self, recipe: Recipe, progress: Progress) -> Recipe:
        if recipe.regions is not None:
            return recipe
        proposed = self.proposed_regions(recipe, progress)
        inputs = Same(proposed), recipe.zones
        return replace(
            recipe, regions=self._cache.get("zoned", inputs, lambda: recipe.zoned(proposed))
        )

    def _prepare(self, recipe: Recipe, progress: Progress) -> tuple[Recipe, list[Site]]:
        """Return the recipe with its regions filled in, and its sites."""
        finding_faces = part(progress, 0, _FINDING_FACES)
        recipe = self._with_regions(recipe, finding_faces)
        return recipe, self.sites(recipe, finding_faces)

    def _tasks(self, recipe: Recipe, view: Box, progress: Progress) -> list[Task]:
        """Return one for each site that may change something in `view`, person by person."""
        if not (tools := tools_used(recipe)):
            return []
        attached = self._attachments.read(recipe)
        filled, sites = self._prepare(_for_tools(recipe), progress)
        overall = self._whole_photo_tasks(filled)
        if not (sites or overall or recipe.hand_work) and recipe.regions is None:
            raise NoFaceError
        reach = max(tool.reach for tool in tools)
        near = [site for site in sites if site.box.grown(reach * site.eye_distance).overlaps(view)]
        near.sort(key=lambda site: site.face_index or 0)
        return overall + [
            Task(s, _with_marks(filled, s), attached, self._limit, silent, others=_others(s, sites))
            for s in near
        ]

    def _whole_photo_tasks(self, recipe: Recipe) -> list[Task]:
        """Return the one task of the tools that belong to no site, if any level asks for them."""
        for own in map(in_effect, recipe.variants):
            if any(tool.whole_photo and tool.is_used(own) for tool in TOOLS):
                return [Task(self.layout.whole_site(recipe), own, Attached(), self._limit, silent)]
        return []

    def _layered(self, tasks: list[Task], progress: Progress) -> _Layered:
        rest = part(progress, _FINDING_FACES, 1)
        edits = site_edits(tasks, part(rest, 0, _WORKING_OUT), threads=free_threads())
        grids = [Grid(box) for box in merge_overlapping(edit.box for edit in edits)]
        patches = [
            Patch(grid, self._with_layers(grid, edits, share))
            for grid, share in zip(
                grids, parts(part(rest, _WORKING_OUT, 1), len(grids)), strict=True
            )
        ]
        return _Layered(patches, warps_of(edits))

    def _with_layers(self, grid: Grid, edits: list[SiteEdit], progress: Progress) -> Pixels:
        edits = [edit for edit in edits if edit.box.overlaps(grid.box)]
        pixels = copied(self._unedited(grid, [edit.site for edit in edits]))
        self._draw_layers(pixels, grid, edits, progress)
        return pixels

    def _painted(self, recipe: Recipe, layers: list[Patch], progress: Progress) -> TiledImage:
        if recipe.hand_work and any(zone.mode == "protect" for zone in recipe.zones):
            recipe = self._with_regions(recipe, part(progress, 0, 0))
        protected = tuple(region.points for region in recipe.active_regions("protect"))
        return self._hand_work.apply(recipe.hand_work, layers, protected, progress)

    @staticmethod
    def _warped(
        patch: Patch, edits: list[SiteEdit], tiles: Sequence[Patch], progress: Progress
    ) -> Patch:
        pixels = copied(patch.pixels)
        lay(tiles, pixels, patch.grid.box)
        for edit in edits:
            edit.warp(pixels, patch.grid, progress)
        return Patch(patch.grid, pixels)

    def _draw_layers(
        self, pixels: Pixels, grid: Grid, edits: list[SiteEdit], progress: Progress
    ) -> None:
        """Draw site after site, each in its own box: a group leaves most of theirs as it is."""

        def draw(band: Grid, progress: Progress) -> None:
            progress(0.0, "Rendering")
            for edit in edits:
                if edit.box.overlaps(band.box):
                    own = band.cropped(edit.box)
                    change = np.zeros((*own.shape, 3), np.float32)
                    edit.add_to(change, own)
                    # The bands are shared out already.
                    space.add_density(pixels[own.slices_in(grid.box)], change, threads=False)

        if edits:
            space = self.photo.space
            bands = grid.cropped(reduce(operator.or_, (edit.box for edit in edits))).bands()
            run_in_threads(
                [partial(draw, band) for band in bands], progress, threads=free_threads()
            )

    def _unedited(self, grid: Grid, sites: list[Site]) -> Pixels:
        """Return the photo on a grid, from a site's ready-made copy where that will do."""
        for site in sites:
            if site.box.holds(grid.box):
                return site.pixels(grid.step)[grid.slices_in(site.box)]
        pixels = self.photo.pixels[grid.box.slices]
        small = partial(shrink, pixels, grid.step)
        if not grid.is_draft:
            return small()
        if not sites:
            return self._cache.get("unedited", grid, small)
        return sites[0].for_grid("group", grid, None, small)


def _shared_out(recipe: Recipe, progress: Progress) -> tuple[Progress, Progress]:
    """Return the tools' part of the progress bar, and the strokes'."""
    end = _TOOLS if recipe.hand_work else 1
    return part(progress, 0, end), part(progress, end, 1)


def _for_tools(recipe: Recipe) -> Recipe:
    """Return what the tools depend on, so that a dab leaves their work standing.

    Restore is painted after them, and only a change of shape has to know of it before.
    """
    reshapes = any(look.age for look in recipe.looks)
    held = (each for each in recipe.hand_work if reshapes and each.mode == "restore")
    return replace(recipe.retouch_alone, strokes=tuple(each for each in held if each.is_opaque))


def _resolved(recipe: Recipe, site: Site) -> Recipe:
    """Return the recipe as it is for the person whose site this is."""
    return in_effect(recipe.for_face(site.head.place if site.head else None))


def _others(site: Site, sites: list[Site]) -> tuple[Head, ...]:
    return tuple(s.head for s in sites if s.is_face and s.head and s.head is not site.head)


def _with_marks(recipe: Recipe, site: Site) -> Recipe:
    """Return that, with the choices that were made on the person's marks in other photos."""
    own = _resolved(recipe, site)
    person = recipe.appearance_at(site.head.place) if site.head else None
    if not (person and person.marks and site.face and own.healing.enabled):
        return own
    return with_marks(own, findings_of(site, own, silent), person.marks)
