"""Ageing, as the renderer calls it: the face, its neck and ears, its hair, and their shape."""

from collections.abc import Hashable, Iterator
from dataclasses import dataclass
from functools import cached_property, partial

from msgspec.structs import replace

from engine.core.cache import Same, StageCache
from engine.scene.canonical import FaceWarp
from engine.scene.heads import Head
from engine.scene.limits import why_not_aged
from engine.scene.mesh import Face
from engine.tools.aging import TOOL, grey_with_age
from engine.tools.aging.bands import STEP
from engine.tools.aging.dulling import yearly_dulling
from engine.tools.aging.greying import Dyeing, HairLayer, Whitening
from engine.tools.aging.guessing import age_of
from engine.tools.aging.hair import hair_of
from engine.tools.aging.keys import Key, SkinLayer, stops_near
from engine.tools.aging.lighting import Lighting, lighting_of
from engine.tools.aging.neck import neck_of
from engine.tools.aging.older import NewSkin, new_face, new_neck
from engine.tools.aging.own_detail import OwnDetail, unmarked
from engine.tools.aging.sagging import Sag, sagging_site, yearly_sag
from engine.tools.aging.skin import AgeingSkin, skin_of_face
from engine.tools.aging.surroundings import Surroundings
from engine.tools.earlier import Left, left_for
from engine.tools.pigment.separation import why_no_pigment
from engine.tools.task import Effect, Task


def effects(task: Task) -> Iterator[Effect]:
    site, look = task.site, task.look
    if not (site.is_face and site.head and (look.age or look.grey)):
        return
    ageing = _Ageing(task, site.head)
    if look.age and site.face and not why_not_aged(site.head) and site.skin[::STEP, ::STEP].any():
        yield ageing.face(site.face)
        if ageing.whole_head:
            yield from ageing.neck(site.face)
        if look.sagging:
            yield ageing.shape(site.face)
    yield from ageing.hair()


def why_off(task: Task) -> str | None:
    look, head = task.look, task.site.head
    if look.age and (reason := why_not_aged(head)):
        return reason
    if look.grey and head is None:
        return "Grey hair needs a face, and none was found."
    return None


@dataclass(frozen=True, eq=False)
class _Ageing:
    """One frame's work on one head. All that is slow is kept in the cache of its face's site."""

    task: Task
    head: Head

    @property
    def whole_head(self) -> bool:
        """An edit from version 1 aged the skin of the face alone, and still does."""
        return self.task.recipe.reach == "person"

    def face(self, face: Face) -> Effect:
        task, site, whole = self.task, self.task.site, self.whole_head
        task.progress(0.0, "Ageing the skin")
        warp = site.cache.get("face warp", None, lambda: FaceWarp(site, face))
        skin = site.cache.get(
            "ageing skin", whole, lambda: skin_of_face(site, face, warp, with_lids=whole)
        )
        dulling = site.cache.get(
            "dulling", whole, lambda: Key(yearly_dulling(site, face)) if whole else None
        )
        new = None
        if task.look.age > 0 and (library := task.attached.library):
            inputs = skin, library, self._age, task.look.age_seed
            new = site.cache.get(
                "new skin", inputs, lambda: new_face(*inputs, face, warp, self._lighting(face))
            )
        return self._effect(skin, left_for(TOOL, task), new, dulling)

    def neck(self, face: Face) -> Iterator[Effect]:
        task, cache, brush = self.task, self.task.site.cache, self.task.recipe.corrections.skin
        task.progress(0.6, "Ageing the neck")
        if neck := cache.get("neck", brush, lambda: neck_of(self._surroundings, face, brush)):
            new, inputs = None, (neck, self._age, task.look.age_seed)
            if task.look.age > 0:
                new = cache.get("new neck", inputs, lambda: new_neck(*inputs, self._lighting(face)))
            yield self._effect(neck.skin, None, new, None)

    def _effect(
        self, skin: AgeingSkin, left: Left | None, new: NewSkin | None, dulling: Key | None
    ) -> Effect:
        """The skin's own detail, with what is `new`, and a year's `dulling` for each year."""
        site, years = skin.site, self.task.look.age
        # Not in a neck's own cache, which must not refer back to its site.
        cache, slot = self.task.site.cache, (site is self.task.site, years < 0)

        def own_detail() -> OwnDetail:
            density = site.density + left.change if left and left.layers else site.density
            return OwnDetail(skin, density, self._age, unmarked(site) if years < 0 else 1.0)

        own = cache.get(("own detail", slot), (skin, left, self._age), own_detail)
        keys: dict[Hashable, tuple[Key, float]] = {}
        for source in (own, new) if new else (own,):
            made = cache.get((source is own, slot), source, StageCache)
            for stop, share in stops_near(years).items():
                keys[source is own, stop] = made.get(stop, None, partial(source.key, stop)), share
        if dulling:
            keys["dulling"] = dulling, years
        layer = SkinLayer(
            site, keys, new.crepe if new else None, self.task.allowed_on(site), self._in_colour
        )
        return Effect(layer, box=site.box)

    def shape(self, face: Face) -> Effect:
        cache = self.task.site.cache
        site = cache.get("sagging site", None, lambda: sagging_site(self._surroundings))
        allowed = self.task.allowed_on(site)
        flow = cache.get(
            "sag",
            (Same(allowed), self.whole_head),
            lambda: yearly_sag(site, face, allowed, whole_head=self.whole_head),
        )
        return Effect(warp=Sag(site, flow, self.task.look.age), box=site.box)

    def hair(self) -> Iterator[Effect]:
        task, grey = self.task, self.task.look.grey
        if grey is None and self.whole_head and not why_not_aged(self.head):
            grey = grey_with_age(replace(task.look, current_age=self._age))
        if not grey:
            return
        task.progress(0.85, "Finding hair")
        if hair := task.site.cache.get("hair", None, lambda: hair_of(self._surroundings)):
            kind = Whitening if grey > 0 else Dyeing
            colour = task.site.cache.get(kind, hair, lambda: kind(hair, self.head))
            layer = HairLayer(colour, abs(grey), task.allowed_on(hair.site), self._in_colour)
            yield Effect(layer, box=hair.site.box)

    @cached_property
    def _age(self) -> float:
        return age_of(self.task.site, self.task.look)

    @property
    def _in_colour(self) -> bool:
        return not why_no_pigment(self.task.site)

    @property
    def _surroundings(self) -> Surroundings:
        site = self.task.site
        return site.cache.get("surroundings", None, lambda: Surroundings(site, self.head))

    def _lighting(self, face: Face) -> Lighting:
        site = self.task.site
        return site.cache.get("lighting", None, lambda: lighting_of(site, face))
