"""An edit as frozen data. Coordinates are pixels of the upright photo."""

import math
from typing import Annotated, Any, Literal, get_args

from msgspec import Meta, Struct
from msgspec.structs import asdict, replace

from engine.core.geometry import Box

Share = Annotated[float, Meta(ge=0, le=1)]
Signed = Annotated[float, Meta(ge=-1, le=1)]
Coordinate = Annotated[float, Meta(ge=-1e6, le=1e6)]
Point = tuple[Coordinate, Coordinate]
Index = Annotated[int, Meta(ge=0)]
Vector = tuple[float, float, float]

Group = Literal["marks", "skin", "eyes", "colour", "age"]
RegionMode = Literal["include", "protect"]
MarkKind = Literal["line", "fold", "blemish", "mole", "freckle", "hair"]
MARK_KINDS: tuple[MarkKind, ...] = get_args(MarkKind)
Method = Literal["auto", "quilt", "energy"]
METHODS: tuple[Method, ...] = get_args(Method)
BlendMethod = Literal["mrf", "magnitude", "average"]
BLEND_METHODS: tuple[BlendMethod, ...] = get_args(BlendMethod)

USUAL_SENSITIVITY = 0.5
"""A mark's faintness is the sensitivity from which it counts, so detectors scale to this."""

YOUNGEST_SHIFT, OLDEST_SHIFT = -30, 40  # years
GREATEST_AGE = 120


class Frozen(Struct, frozen=True, forbid_unknown_fields=True):
    """Hashable, so that any part of a recipe can be a cache key."""


class Region(Frozen, frozen=True):
    """A polygon. Where included regions overlap the last one counts; protection beats all."""

    id: Index
    points: Annotated[tuple[Point, ...], Meta(min_length=3)]
    name: str = "Region"
    mode: RegionMode = "include"
    face: Index | None = None  # the face that it was proposed for, from the left
    lines: bool = True  # False: only spots are sought, as on knuckles and collarbones
    enabled: bool = True
    strength: Share = 1.0
    sensitivity: Signed = 0.0  # added to the photo's
    melanin: Signed | None = None  # None follows the face
    redness: Signed | None = None

    @property
    def box(self) -> Box:
        return Box.around(self.points)


class Zone(Frozen, frozen=True):
    """The settings of every proposed region that has this name."""

    name: str
    mode: RegionMode = "include"
    enabled: bool = True
    strength: Share = 1.0
    sensitivity: Signed = 0.0
    melanin: Signed | None = None
    redness: Signed | None = None


class Healing(Frozen, frozen=True):
    """How far each kind of mark is removed. The defaults are the natural look."""

    enabled: bool = True
    amount: Share = 0.7  # up to 0.7 it scales the kinds; at 1 lines and blemishes are gone
    lines: Share = 0.7
    folds: Share = 0.3
    blemishes: Share = 1.0
    moles: Share = 0.0
    freckles: Share = 0.0
    hairs: Share = 0.0  # stray ones, across the skin
    sensitivity: Share = USUAL_SENSITIVITY
    method: Method = "auto"


class MarkChoice(Frozen, frozen=True):
    """The user's word on the mark at `point`. A place outlives a new detection; a number won't."""

    point: Point
    remove: bool


class Stroke(Frozen, frozen=True):
    """One drag of a brush. A later stroke paints over an earlier one."""

    mode: Literal["heal", "restore"]
    points: Annotated[tuple[Point, ...], Meta(min_length=1)]
    radius: Annotated[float, Meta(gt=0, le=5000)]

    @property
    def box(self) -> Box:
        return Box.around(self.points).grown(self.radius)


class SkinStroke(Frozen, frozen=True):
    """One drag of the brush that corrects the skin mask."""

    is_skin: bool
    points: Annotated[tuple[Point, ...], Meta(min_length=1)]
    radius: Annotated[float, Meta(gt=0, le=5000)]

    @property
    def box(self) -> Box:
        return Box.around(self.points).grown(self.radius)


class Corrections(Frozen, frozen=True):
    """The user's word on who is in the photo, and what is skin."""

    added: tuple[tuple[Point, Point], ...] = ()  # opposite corners round each missed face
    dismissed: tuple[Point, ...] = ()  # a place on each false one
    skin: tuple[SkinStroke, ...] = ()


class Develop(Frozen, frozen=True):
    """How a raw file is developed. Other photos ignore it."""

    exposure: Annotated[float, Meta(ge=-4, le=4)] = 0.0  # stops
    warmth: Signed = 0.0  # from the camera's white balance: bluer to yellower
    tint: Signed = 0.0  # greener to more magenta


class Look(Frozen, frozen=True):
    """The sliders of a face. The defaults change nothing."""

    even_skin: Share = 0.0
    texture: Signed = 0.0  # of pores
    shine: Signed = 0.0  # -1 is matt
    match_body: Share = 0.0
    dark_circles: Share = 0.0
    eyes: Share = 0.0
    teeth: Share = 0.0
    melanin: Signed = 0.0
    redness: Signed = 0.0
    age: Annotated[float, Meta(ge=YOUNGEST_SHIFT, le=OLDEST_SHIFT)] = 0.0  # years to add
    current_age: Annotated[float, Meta(ge=0, le=GREATEST_AGE)] | None = None
    age_seed: Index = 0
    sagging: bool = True
    grey: Signed | None = None  # of the hair: -1 covers it, 1 is white. None follows the age


class FaceLook(Frozen, frozen=True):
    """One person's own look. It is tied to a place, so finding another face cannot move it."""

    look: Look
    place: Point | None = None
    face: Index | None = None  # instead, the number that version 1 gave the face


class Person(Frozen, frozen=True):
    """Where a face was found: enough to tell which look is theirs."""

    place: Point
    reach: float
    number: int | None = None  # from the left, among the faces that version 1 counted

    def owns(self, own: FaceLook) -> bool:
        if own.place is None:
            return own.face is not None and own.face == self.number
        return math.dist(own.place, self.place) < self.reach


class Pigments(Frozen, frozen=True):
    """Density of each pigment in red, green and blue."""

    melanin: Vector
    haemoglobin: Vector


class Shine(Frozen, frozen=True, omit_defaults=True):
    """Surface reflection, split off with a cross-polarised twin of the photo."""

    crossed: str  # the twin's path
    amount: Signed = 0.0  # where version 1 kept `Look.shine`


class Recipe(Frozen, frozen=True):
    """Everything that was done to one photo."""

    regions: tuple[Region, ...] | None = None  # None: those proposed for the faces found
    healing: Healing = Healing()
    choices: tuple[MarkChoice, ...] = ()
    strokes: tuple[Stroke, ...] = ()
    look: Look = Look()  # for each face without one of its own, and skin off the faces
    face_looks: tuple[FaceLook, ...] = ()
    pigments: Pigments | None = None  # None: fitted to the photo
    shine: Shine | None = None
    library: str | None = None  # path of a face library; None: the built-in one
    eye_distance: Annotated[float, Meta(ge=20, le=20000)] | None = None  # scale off the faces
    corrections: Corrections = Corrections()
    reach: Literal["person", "face"] = "person"  # "face", from version 1: clear faces, no body
    develop: Develop = Develop()
    zones: tuple[Zone, ...] = ()  # counts while `regions` is None
    off: tuple[Literal["skin", "eyes", "colour", "age"], ...] = ()  # marks: `healing.enabled`

    def look_of(self, person: Person | None) -> Look:
        theirs = (own.look for own in self.face_looks if person and person.owns(own))
        return next(theirs, self.look)

    def active_regions(self, mode: RegionMode) -> list[Region]:
        return [region for region in self.regions or () if region.enabled and region.mode == mode]

    @property
    def looks(self) -> list[Look]:
        """Everyone's look, then those of single faces."""
        return [self.look, *(own.look for own in self.face_looks)]

    def with_looks(self, **changes: object) -> "Recipe":
        """Change everyone's look, and that of each single face."""
        faces = tuple(replace(own, look=replace(own.look, **changes)) for own in self.face_looks)
        return replace(self, look=replace(self.look, **changes), face_looks=faces)

    def with_regions_following(self, field: str) -> "Recipe":
        """Take a slider's own value away from every region, so that it follows the face."""
        if all(getattr(each, field) is None for each in (*(self.regions or ()), *self.zones)):
            return self
        follow: dict[str, Any] = {field: None}
        return replace(
            self,
            regions=self.regions and tuple(replace(each, **follow) for each in self.regions),
            zones=tuple(replace(each, **follow) for each in self.zones),
        )

    def zoned(self, proposed: tuple[Region, ...]) -> tuple[Region, ...]:
        """Return proposed regions with the settings that `zones` holds for their names."""
        if not self.zones:
            return proposed
        settings = {zone.name: asdict(zone) for zone in self.zones}
        return tuple(replace(region, **settings.get(region.name, {})) for region in proposed)

    def is_on(self, group: Group) -> bool:
        return self.healing.enabled if group == "marks" else group not in self.off

    def switched(self, group: Group, *, on: bool) -> "Recipe":
        """Switch a group of tools. Its sliders stay where they are."""
        if group == "marks":
            return replace(self, healing=replace(self.healing, enabled=on))
        off = {*self.off} - {group} if on else {*self.off, group}
        return replace(self, off=tuple(sorted(off)))


UNTOUCHED = Recipe(healing=Healing(enabled=False))
"""Changes no pixel: how a photo opens in the editor."""
