"""Bringing together what two windows did to one photo."""

from collections.abc import Hashable, Iterator
from itertools import count
from typing import Any

from msgspec import Struct
from msgspec.structs import replace

from engine.recipe import FaceSettings, Frame, Pigments, Recipe, Region, Settings


def merged(base: Recipe, mine: Recipe, theirs: Recipe) -> Recipe:
    """Return `base` with the changes of both. Where both moved one slider, `mine` counts."""
    recipe: Recipe = _value(base, mine, _with_free_ids(base, mine, theirs))
    return recipe


def _value(base: Any, mine: Any, theirs: Any) -> Any:  # noqa: ANN401
    if mine in (base, theirs):
        return theirs
    if theirs in (base, None) or isinstance(mine, Pigments | Frame):
        return mine
    if isinstance(mine, Settings):
        return Settings(**dict(_settings(base or Settings(), mine, theirs)))
    if isinstance(mine, FaceSettings):
        base = base or replace(mine, settings=Settings())
    if isinstance(mine, Struct) and base is not None:
        fields = mine.__struct_fields__
        sides = (base, mine, theirs)
        return replace(mine, **{f: _value(*(getattr(s, f) for s in sides)) for f in fields})
    if isinstance(theirs, tuple):
        return _items(base or (), mine or (), theirs) or (None if mine is None else ())
    return mine


def _settings(base: Settings, mine: Settings, theirs: Settings) -> Iterator[tuple[str, object]]:
    for name in {*mine, *theirs}:
        side = theirs if mine.only([name]) == base.only([name]) else mine
        yield from side.only([name]).items()


def _items(base: tuple[Any, ...], mine: tuple[Any, ...], theirs: tuple[Any, ...]) -> Any:  # noqa: ANN401
    """Keep what either added, and drop what either deleted unless the other changed it."""
    old, own, other = ({_key(item): item for item in side} for side in (base, mine, theirs))
    items = []
    for key, item in (other | own).items():
        if key in own and key in other:
            items.append(_item(old.get(key), own[key], other[key]))
        elif item != old.get(key):
            items.append(item)
    return tuple(items)


def _item(base: Any, mine: Any, theirs: Any) -> Any:  # noqa: ANN401
    if isinstance(mine, Region) and base is not None and mine.points != base.points:
        theirs = replace(theirs, points=base.points)  # an outline is one value, not a list
    return _value(base, mine, theirs)


def _key(item: Hashable) -> Hashable:
    """Return what stays the same when an item is changed."""
    if isinstance(item, Region):
        return item.id
    if isinstance(item, FaceSettings):
        return item.place, item.face
    return getattr(item, "name", None) or getattr(item, "point", item)


def _with_free_ids(base: Recipe, mine: Recipe, theirs: Recipe) -> Recipe:
    """Two windows give the same id to the next region that each draws."""
    if not (mine.regions and theirs.regions):
        return theirs
    old = {region.id for region in base.regions or ()}
    added = {region.id: region for region in mine.regions if region.id not in old}
    free = count(max(*old, *(region.id for region in mine.regions + theirs.regions)) + 1)

    def clashes(region: Region) -> bool:
        return region.id in added and added[region.id].points != region.points

    regions = (replace(r, id=next(free)) if clashes(r) else r for r in theirs.regions)
    return replace(theirs, regions=tuple(regions))
