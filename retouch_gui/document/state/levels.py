"""The level of settings that the panel shows and changes: the photo, a person, or one face."""

from collections.abc import Collection, Mapping
from dataclasses import dataclass

from msgspec.structs import replace

from engine.people.roster import Person
from engine.recipe import Appearance, FaceMark, FacePlace, Recipe, Settings


@dataclass(frozen=True)
class Level:
    place: FacePlace | None = None  # None: the photo
    person: Person | None = None  # at `place`, in all their photos. None: that face alone

    def shown(self, recipe: Recipe) -> Recipe:
        """Return the recipe with the values that hold at this level."""
        if self.place is None:
            return recipe
        if self.person:
            recipe = recipe.with_face_settings(self.place, Settings())
        return recipe.for_face(self.place)

    def own(self, recipe: Recipe) -> Settings:
        """Return what is set here. The photo inherits from nothing, and so has no own values."""
        person = self.appearance(recipe)
        return person.settings if person else recipe.settings_at(self.place)

    def is_left_untouched(self, recipe: Recipe) -> bool:
        if self.place is None:
            return recipe.leave_untouched
        person = recipe.appearance_at(self.place)
        inherited = person.settings if person else Settings()
        return bool((inherited | self.own(recipe)).get("leave_untouched"))

    def changed(self, recipe: Recipe, changes: Mapping[str, object]) -> Recipe:
        if self.place is None:
            return recipe.with_settings(changes)
        own = self.own(recipe) | changes
        person = recipe.appearance_at(self.place)
        is_exception = not self.person and person and person.settings.get("leave_untouched")
        if not (own.get("leave_untouched") or is_exception):  # which goes without saying
            own = own.without(["leave_untouched"])
        return self._with_own(recipe, own)

    def following(self, recipe: Recipe, names: Collection[str]) -> Recipe:
        """Take these own values away, so that they are inherited again."""
        return self._with_own(recipe, self.own(recipe).without(names))

    def with_marks(self, recipe: Recipe, marks: tuple[FaceMark, ...]) -> Recipe:
        person = self.appearance(recipe)
        return _with_person(recipe, replace(person, marks=marks)) if person else recipe

    def appearance(self, recipe: Recipe) -> Appearance | None:
        """Return the person as the recipe has them, which in a drag is ahead of the shoot."""
        if not (self.place and self.person):
            return None
        return recipe.appearance_at(self.place) or self.person.at(self.place)

    def _with_own(self, recipe: Recipe, own: Settings) -> Recipe:
        if person := self.appearance(recipe):
            return _with_person(recipe, replace(person, settings=own))
        return recipe.with_face_settings(self.place, own) if self.place else recipe


def _with_person(recipe: Recipe, person: Appearance) -> Recipe:
    others = (each for each in recipe.people if each.place != person.place)
    return recipe.with_people(tuple(sorted((*others, person), key=lambda each: each.place.centre)))
