"""Resetting the light, and matching other photos to this one."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from msgspec.structs import replace
from PySide6.QtWidgets import QWidget

from engine.core.progress import Progress
from engine.recipe import MOST_STOPS, NO_LIGHT, Recipe
from retouch_gui.commands.each_photo import PhotoEdit, edit_each
from retouch_gui.commands.group import CommandGroup
from retouch_gui.document.editor import Editor
from retouch_gui.document.state.document import Document

if TYPE_CHECKING:
    from engine.render import Renderer
    from engine.shoot.matching import Skin


class LightCommands(CommandGroup):
    def __init__(self, editor: Editor, window: QWidget) -> None:
        super().__init__(editor, window)
        self.match = self.action(
            "&Match Light",
            self._match,
            keys=["Ctrl+M"],
            tip="Select more photos, and bring their skin to that of the same person in this one.",
            when=lambda: editor.ready and editor.many_selected and editor.face_count,
        )
        self.reset = self.action(
            "Reset L&ight",
            lambda: editor.change_selected(lambda old: replace(old, light=NO_LIGHT), "Reset light"),
            icon="restore",
            when=lambda: editor.ready and (editor.many_selected or editor.recipe.light != NO_LIGHT),
        )
        self._waiting: tuple[list[Document], Callable[[], None]] | None = None  # for their people
        editor.people.changed.connect(self._go_on)
        editor.people.search.progressed.connect(self._go_on)

    def _match(self) -> None:
        editor, session = self.editor, self.editor.session
        if not (model := session.current):
            return
        documents = [model, *(each for each in session.selected if each is not model)]
        light, models = model.settled.light, []

        def decide(document: Document, skins: list[Skin]) -> PhotoEdit:
            from engine.shoot.matching import matched_light

            if document is model:
                models.extend(skins)
                return PhotoEdit({})
            places = ((editor.people.same_face(model, one.place, document), one) for one in models)
            pairs = [
                (skin, one.in_light(light))
                for place, one in places
                for skin in skins
                if place and skin.place.holds(place.centre)
            ]
            if not pairs:
                why = f"Nobody in it is known from {model.path.name}. People can be merged."
                return PhotoEdit({}, why if skins else "It shows no face.")
            found = matched_light(document.settled.light, pairs)
            at_end = max(abs(found.exposure) / MOST_STOPS, abs(found.warmth), abs(found.tint)) == 1
            return PhotoEdit(
                {"light": found}, "The sliders do not reach so far." if at_end else None
            )

        start = partial(edit_each, editor, documents, _skins, decide, label="Match", done="Matched")
        self._waiting = documents, start
        editor.people.search.begin(even_if_forgotten=True)
        self._go_on()
        if self._waiting:
            editor.notices.post("Match begins once the people in these photos are found.")

    def _go_on(self) -> None:
        if not self._waiting:
            return
        (documents, start), people = self._waiting, self.editor.people
        unseen = set(people.search.waiting)

        def is_grouped(document: Document) -> bool:
            found = people.search.found.get(document.path)
            is_seen = document.restored and document.state and document not in unseen
            return bool(is_seen and (document.person_ids or not (found and found.faces)))

        if documents[0].closed:
            self._waiting = None
        elif all(each.closed or each.problem or is_grouped(each) for each in documents):
            self._waiting = None
            start()


def _skins(renderer: Renderer, recipe: Recipe, progress: Progress) -> list[Skin]:
    from engine.shoot.matching import skins_of

    return skins_of(renderer, recipe, progress)
