"""An edit as frozen data. Coordinates are pixels of the upright photo.

Settings have levels: photo, person, face, region. The photo has a value for each; the other
levels hold only what was set there, and inherit the rest. `Recipe.for_face` resolves them.
"""

import math
from collections.abc import Collection, Iterable, Iterator, Mapping
from typing import Annotated, Any, Literal, get_args

from msgspec import Meta, Struct, convert
from msgspec.structs import asdict, replace

from engine.core.geometry import Box

Share = Annotated[float, Meta(ge=0, le=1)]
Signed = Annotated[float, Meta(ge=-1, le=1)]
Coordinate = Annotated[float, Meta(ge=-1e6, le=1e6)]
Point = tuple[Coordinate, Coordinate]
Index = Annotated[int, Meta(ge=0)]
Vector = tuple[float, float, float]

Group = Literal["marks", "skin", "eyes", "colour", "age", "cleanup"]
SWITCHES: dict[Group, str] = {group: f"{group}_on" for group in get_args(Group)}
"""The name in `Settings` of each group's switch."""
RegionMode = Literal["include", "protect"]
StrokeMode = Literal["heal", "remove", "clone", "dodge", "burn", "restore"]
MarkKind = Literal["line", "fold", "blemish", "mole", "freckle", "hair", "scar"]
MARK_KINDS: tuple[MarkKind, ...] = get_args(MarkKind)
Method = Literal["auto", "quilt", "energy"]
METHODS: tuple[Method, ...] = get_args(Method)
BlendMethod = Literal["mrf", "magnitude", "average"]
BLEND_METHODS: tuple[BlendMethod, ...] = get_args(BlendMethod)

USUAL_SENSITIVITY = 0.5
"""A mark's faintness is the sensitivity from which it counts, so detectors scale to this."""

YOUNGEST_SHIFT, OLDEST_SHIFT = -30, 40  # years
GREATEST_AGE = 120
MOST_STOPS = 4  # of exposure, either way
_NARROWEST_CROP = 1e-9  # so that rounding never closes one
LARGEST_RADIUS = 5000  # pixels, of a brush
_THINNEST = 0.25  # of its radius, under the lightest pressure
STEEPEST = 45  # degrees of straightening, either way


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


class Stroke(Frozen, frozen=True, omit_defaults=True):
    """One drag of a brush, or the outline of something to remove. Later ones paint over it."""

    mode: StrokeMode
    points: Annotated[tuple[Point, ...], Meta(min_length=1)]
    radius: Annotated[float, Meta(gt=0, le=LARGEST_RADIUS)]  # within which it paints fully
    softness: Share = 0.3  # of the radius: the fade beyond it
    opacity: Share = 1.0
    pressures: tuple[Share, ...] = ()  # of a pen, for each point
    source: Point | None = None  # dx and dy to what it copies. With one, healing is a patch

    def __post_init__(self) -> None:
        if self.pressures and len(self.pressures) != len(self.points):
            raise ValueError("A stroke needs one pressure for each of its points, or none")
        if self.mode == "clone" and self.source is None:
            raise ValueError("A clone needs a source")
        if self.source and not self.is_repair:
            raise ValueError(f"A stroke of mode `{self.mode}` has no source")

    @property
    def box(self) -> Box:
        return Box.around(self.points).grown(self.radius * (1 + self.softness))

    @property
    def is_repair(self) -> bool:
        return self.mode in ("heal", "remove", "clone")

    @property
    def finds_its_source(self) -> bool:
        return self.is_repair and self.source is None

    @property
    def is_opaque(self) -> bool:
        return min(self.opacities) == 1

    @property
    def radii(self) -> list[float]:
        """At each point. Pressure narrows the heal brush, as a faint repair would leave a ghost."""
        if not (self.pressures and self.mode == "heal"):
            return [self.radius] * len(self.points)
        return [self.radius * max(pressure, _THINNEST) for pressure in self.pressures]

    @property
    def opacities(self) -> list[float]:
        """At each point. Pressure fades all other brushes."""
        if not self.pressures or self.mode == "heal":
            return [self.opacity] * len(self.points)
        return [self.opacity * pressure for pressure in self.pressures]


class SkinStroke(Frozen, frozen=True):
    """One drag of the brush that corrects the skin mask."""

    is_skin: bool
    points: Annotated[tuple[Point, ...], Meta(min_length=1)]
    radius: Annotated[float, Meta(gt=0, le=LARGEST_RADIUS)]

    @property
    def box(self) -> Box:
        return Box.around(self.points).grown(self.radius)


class Corrections(Frozen, frozen=True):
    """The user's word on who is in the photo, and what is skin."""

    added: tuple[tuple[Point, Point], ...] = ()  # opposite corners round each missed face
    dismissed: tuple[Point, ...] = ()  # a place on each false one
    skin: tuple[SkinStroke, ...] = ()

    @property
    def of_faces(self) -> "Corrections":
        """Those that bear on which faces the photo has."""
        return Corrections(self.added, self.dismissed) if self.skin else self


class Develop(Frozen, frozen=True):
    """How a raw file is developed. Other photos ignore it."""

    exposure: Annotated[float, Meta(ge=-MOST_STOPS, le=MOST_STOPS)] = 0.0  # stops
    warmth: Signed = 0.0  # from the camera's white balance: bluer to yellower
    tint: Signed = 0.0  # greener to more magenta


class Light(Frozen, frozen=True, omit_defaults=True):
    """The tone and colour of the whole photo, after the retouch. The defaults change nothing."""

    exposure: Annotated[float, Meta(ge=-MOST_STOPS, le=MOST_STOPS)] = 0.0  # stops
    warmth: Signed = 0.0  # bluer to yellower
    tint: Signed = 0.0  # greener to more magenta
    contrast: Signed = 0.0
    highlights: Signed = 0.0
    shadows: Signed = 0.0


Edge = Annotated[float, Meta(ge=-1000, le=1000)]  # a straightened photo's corners stand out


class Crop(Frozen, frozen=True):
    """Edges as shares of the turned photo's width and height."""

    left: Edge = 0.0
    top: Edge = 0.0
    right: Edge = 1.0
    bottom: Edge = 1.0

    def __post_init__(self) -> None:
        if not min(self.right - self.left, self.bottom - self.top) > _NARROWEST_CROP:
            raise ValueError("A crop's right and bottom must lie beyond its left and top")


class Frame(Frozen, frozen=True, omit_defaults=True):
    """What is delivered of a photo, in the order of the fields. No place moves with it."""

    turns: Annotated[int, Meta(ge=0, le=3)] = 0  # quarters, clockwise
    mirrored: bool = False  # left to right
    angle: Annotated[float, Meta(ge=-STEEPEST, le=STEEPEST)] = 0.0  # degrees, clockwise
    crop: Crop | None = None  # None: as much as fits, in the photo's shape


NO_LIGHT, WHOLE = Light(), Frame()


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
    freckled: bool | None = None  # None: Retouch decides
    flyaways: Share = 0.0
    glare: Share = 0.0  # on glasses
    backdrop: Share = 0.0  # the photo has one, so it is cleaned if any level says so


_HEALING_FIELDS = tuple(field for field in Healing.__struct_fields__ if field != "enabled")
_FLAGS = (*SWITCHES.values(), "leave_untouched")


class Settings(Mapping[str, Any]):
    """What was set at one level, by name. It is immutable and hashable.

    The names are the fields of `Look` and `Healing`, the `SWITCHES`, and "leave_untouched".
    """

    __slots__ = ("_values",)

    def __init__(self, **values: object) -> None:
        if unknown := values.keys() - {*Look.__struct_fields__, *_HEALING_FIELDS, *_FLAGS}:
            raise ValueError(f"Object contains unknown field `{min(unknown)}`")
        self._values = dict(sorted(values.items()))

    @classmethod
    def checked(cls, stored: object) -> "Settings":
        """Return what a file holds. Raises `ValueError` for a wrong name, type or range."""
        given = cls(**convert(stored, dict[str, Any]))
        values = convert(given.only(_FLAGS), dict[str, bool])
        for kind, fields in (Look, Look.__struct_fields__), (Healing, _HEALING_FIELDS):
            whole = convert(given.only(fields), kind, strict=False)
            values |= {field: getattr(whole, field) for field in given.only(fields)}
        return cls(**values)

    def only(self, names: Collection[str]) -> dict[str, Any]:
        return {name: value for name, value in self._values.items() if name in names}

    def without(self, names: Collection[str]) -> "Settings":
        return Settings(**self.only(self._values.keys() - names))

    def __or__(self, changes: Mapping[str, Any]) -> "Settings":
        return Settings(**{**self._values, **changes})

    def __getitem__(self, name: str) -> Any:  # noqa: ANN401
        return self._values[name]

    def __iter__(self) -> Iterator[str]:
        return iter(self._values)

    def __len__(self) -> int:
        return len(self._values)

    def __hash__(self) -> int:
        return hash(tuple(self._values.items()))

    def __repr__(self) -> str:
        return f"Settings(**{self._values})"


class FaceSettings(Frozen, frozen=True, omit_defaults=True):
    """What was set for one face. It is tied to a place, so finding another cannot move it."""

    settings: Settings
    place: Point | None = None
    face: Index | None = None  # instead, the number that version 1 gave the face


class FacePlace(Frozen, frozen=True):
    """Where a face was found: enough to tell which settings are its own."""

    centre: Point
    reach: float
    number: int | None = None  # from the left, among the faces that version 1 counted

    def holds(self, point: Point) -> bool:
        return math.dist(point, self.centre) < self.reach

    def owns(self, own: FaceSettings) -> bool:
        if own.place is None:
            return own.face is not None and own.face == self.number
        return self.holds(own.place)


class FaceMark(Frozen, frozen=True):
    """The user's word on a mark that a person has in every photo."""

    corners: tuple[Index, Index, Index]  # three points of the face mesh round it
    weights: Vector  # its barycentric coordinates among them
    remove: bool


class Appearance(Frozen, frozen=True):
    """One of the shoot's people in this photo, with what was set for them."""

    person: str  # their id
    place: FacePlace
    settings: Settings = Settings()
    marks: tuple[FaceMark, ...] = ()
    limits: Settings = Settings()  # the most that they inherit of the photo's sliders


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
    look: Look = Look()
    faces: tuple[FaceSettings, ...] = ()
    pigments: Pigments | None = None  # None: fitted to the photo
    shine: Shine | None = None
    library: str | None = None  # path of a face library; None: the built-in one
    eye_distance: Annotated[float, Meta(ge=20, le=20000)] | None = None  # scale off the faces
    corrections: Corrections = Corrections()
    reach: Literal["person", "face"] = "person"  # "face", from version 1: clear faces, no body
    develop: Develop = Develop()
    zones: tuple[Zone, ...] = ()  # counts while `regions` is None
    off: tuple[Literal["skin", "eyes", "colour", "age", "cleanup"], ...] = ()  # marks: `healing`
    retouched: bool = False  # it was given a look. Light, frame and hand work do not count
    leave_untouched: bool = False  # no tool works on it, whatever any level says
    people: tuple[Appearance, ...] = ()  # the shoot keeps these, and no sidecar
    light: Light = NO_LIGHT
    frame: Frame | None = None  # None: as the file, or the XMP beside it, asks

    @property
    def retouch_alone(self) -> "Recipe":
        """The recipe without what comes after the renderer."""
        return replace(self, light=NO_LIGHT, frame=None)

    @property
    def hand_work(self) -> tuple[Stroke, ...]:
        """The strokes that count."""
        return () if self.leave_untouched else self.strokes

    def appearance_at(self, place: FacePlace | None) -> Appearance | None:
        there = (each for each in self.people if place and place.holds(each.place.centre))
        return next(there, None)

    def settings_at(self, place: FacePlace | None) -> Settings:
        """Return what was set for this face in this photo."""
        return next((own.settings for own in self.faces if place and place.owns(own)), Settings())

    def for_face(self, place: FacePlace | None) -> "Recipe":
        """Return the recipe with one face's values at the photo's level, and no other levels.

        None stands for skin that is nobody's.
        """
        return self._resolved(self.appearance_at(place), self.settings_at(place))

    def look_of(self, place: FacePlace | None) -> Look:
        return self.for_face(place).look

    @property
    def variants(self) -> list["Recipe"]:
        """What `for_face` can return, told without the photo: first for nobody's skin."""
        places = [each.place for each in self.people]
        alone = [own for own in self.faces if not any(place.owns(own) for place in places)]
        return [
            *map(self.for_face, (None, *places)),
            *(self._resolved(None, own.settings) for own in alone),
        ]

    @property
    def looks(self) -> list[Look]:
        return [each.look for each in self.variants]

    def _resolved(self, person: Appearance | None, own: Settings) -> "Recipe":
        if not (self.faces or self.people):
            return self
        recipe = replace(self, faces=(), people=())
        if person:
            inherited = {name: recipe.setting(name) for name in person.limits}
            limited = {
                name: math.copysign(min(abs(value), abs(person.limits[name])), value)
                for name, value in inherited.items()
            }
            own = Settings(**limited) | person.settings | own
        if own.get("leave_untouched"):  # what was painted on this very face still counts
            own |= dict.fromkeys(SWITCHES.values(), False)
        return recipe.with_settings(own.without(["leave_untouched"]))

    def setting(self, name: str) -> Any:  # noqa: ANN401
        """Return the photo's value for a name of `Settings`."""
        for group, switch in SWITCHES.items():
            if name == switch:
                return self.is_on(group)
        home = self.healing if name in _HEALING_FIELDS else self.look
        return getattr(self if name == "leave_untouched" else home, name)

    def with_settings(self, changes: Mapping[str, Any]) -> "Recipe":
        """Change the photo's values. People, faces and regions keep their own."""
        settings = Settings(**changes)
        recipe = replace(
            self,
            look=replace(self.look, **settings.only(Look.__struct_fields__)),
            healing=replace(self.healing, **settings.only(_HEALING_FIELDS)),
            **settings.only(["leave_untouched"]),
        )
        for group, switch in SWITCHES.items():
            if switch in settings:
                recipe = recipe.switched(group, on=settings[switch])
        return recipe

    def with_face_settings(self, place: FacePlace, settings: Settings) -> "Recipe":
        """Replace all that is set for one face."""
        faces = [own for own in self.faces if not place.owns(own)]
        faces += [FaceSettings(settings, place.centre)] if settings else []
        faces.sort(key=lambda own: own.place[0] if own.place else own.face or 0)
        return replace(self, faces=tuple(faces))

    def with_people(self, people: tuple[Appearance, ...]) -> "Recipe":
        return self if people == self.people else replace(self, people=people)

    def with_faces_following(self, names: Iterable[str]) -> "Recipe":
        """Take these settings away from every face, so that it follows its person or the photo."""
        dropped = set(names)
        faces = (replace(own, settings=own.settings.without(dropped)) for own in self.faces)
        return replace(self, faces=tuple(own for own in faces if own.settings))

    def active_regions(self, mode: RegionMode) -> list[Region]:
        return [region for region in self.regions or () if region.enabled and region.mode == mode]

    def with_looks(self, **changes: object) -> "Recipe":
        return self.with_settings(changes)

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
