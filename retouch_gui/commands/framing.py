"""Turning and cropping photos, and giving a set one size of head."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from msgspec.structs import replace
from PySide6.QtWidgets import QWidget

from engine.core.progress import Progress
from engine.photo.export_options import ExportOptions
from engine.photo.frame import Framing, followed_by
from engine.recipe import Frame, Recipe
from retouch_gui.commands.each_photo import PhotoEdit, edit_each
from retouch_gui.commands.group import CommandGroup
from retouch_gui.dialogs.head_size import HeadSizeDialog
from retouch_gui.document.editor import Editor
from retouch_gui.document.state.document import Document
from retouch_gui.workers import Job

if TYPE_CHECKING:
    from engine.render import Renderer

_SCHOOL = ExportOptions(crop="4:5", head=50)


class FramingCommands(CommandGroup):
    def __init__(self, editor: Editor, window: QWidget) -> None:
        super().__init__(editor, window)
        self.turn_left, self.turn_right = (
            self.action(
                f"Turn &{side}",
                partial(self._turn, Frame(turns), f"Turn {side.lower()}"),
                keys=[key],
                icon=f"rotate-{side.lower()}",
                when=lambda: editor.ready,
            )
            for side, turns, key in (("Left", 3, "Ctrl+["), ("Right", 1, "Ctrl+]"))
        )
        self.head_size = self.action(
            "&Head Size…",
            self._ask_for_head_size,
            keys=["Shift+T"],
            tip="Frame the selected photos alike: one ratio, size of head and eye line.",
            when=lambda: editor.ready,
        )
        self.reset = self.action(
            "Reset &Frame",
            self._reset,
            tip="Show all of the photo, the way up that its file says.",
            when=lambda: editor.ready and (editor.many_selected or self._is_framed()),
        )
        self.reset.setIconText("Reset")
        self.done = self.action(
            "Done", lambda: editor.view.set(tool="select"), tip="Or press Enter."
        )
        self.entries = (self.turn_left, self.turn_right, self.head_size, self.reset)

    def use_ratio(self, name: str) -> None:
        editor = self.editor
        editor.view.set(ratio=name)
        if editor.ready and (ratio := editor.crop_ratio):
            framing = editor.viewport.framing
            corner, size = framing.rectangle
            # It keeps its area where it can, so that trying several ratios does not shrink it.
            height = (size.prod() / ratio) ** 0.5 * (1 if framing.frame.crop else 100)
            frame = framing.cropped(corner + size / 2, (height * ratio, height))
            editor.commit(editor.with_frame(frame), "Crop")

    def _is_framed(self) -> bool:
        return (
            self.editor.recipe.frame is not None
            or self.editor.viewport.framing.frame.crop is not None
        )

    def _turn(self, turn: Frame, label: str) -> None:
        editor = self.editor
        if editor.many_selected:
            chosen = list(editor.session.selected)
            editor.session.sidecars.restore(chosen, partial(self._turn_many, chosen, turn, label))
            return
        editor.commit(editor.with_frame(followed_by(editor.viewport.framing.frame, turn)), label)
        if ":" in editor.view.options.ratio:
            editor.view.set(ratio=":".join(reversed(editor.view.options.ratio.split(":"))))

    def _turn_many(self, chosen: list[Document], turn: Frame, label: str) -> None:
        def finish(stated: list[Frame]) -> None:
            edit = self.editor.many.begin(label)
            for document, first in zip(chosen, stated, strict=True):
                if not document.closed:
                    recipe = document.settled
                    edit.add(
                        document, replace(recipe, frame=followed_by(recipe.frame or first, turn))
                    )

        self.editor.workers.disk.submit(
            Job(None, partial(_stated, [d.path for d in chosen]), finish)
        )

    def _reset(self) -> None:
        editor, opened = self.editor, self.editor.session.opened
        if editor.many_selected:
            editor.change_selected(lambda recipe: replace(recipe, frame=None), "Reset frame")
        elif opened:
            editor.commit(editor.with_frame(replace(opened.stated_frame, crop=None)), "Reset frame")
        editor.view.set(ratio="photo")

    def _ask_for_head_size(self) -> None:
        editor, chosen = self.editor, list(self.editor.session.selected)
        last = editor.preferences.read("head_size", ExportOptions, _SCHOOL)
        dialog = HeadSizeDialog(self.window, last, len(chosen))

        def frame_all() -> None:
            options = dialog.fields.applied_to(ExportOptions())
            editor.preferences.write("head_size", options)
            editor.view.set(ratio=options.crop or "photo")
            study = partial(_framed, options)
            edit_each(editor, chosen, study, lambda _, v: v, label="Head size", done="Framed")

        dialog.accepted.connect(frame_all)
        dialog.open()


def _stated(paths: list[Path], progress: Progress) -> list[Frame]:
    from engine.photo.instructions import stated_frame_at

    return [stated_frame_at(path) for path in paths]


def _framed(
    options: ExportOptions, renderer: Renderer, recipe: Recipe, progress: Progress
) -> PhotoEdit:
    from engine.photo.instructions import stated_frame
    from engine.shoot.head_size import frame_for

    photo, heads = renderer.photo, renderer.heads(recipe, progress)
    if options.head and not heads:
        return PhotoEdit({}, "It shows no face, and is left as it was.")
    frame = replace(recipe.frame or stated_frame(photo), crop=None)
    frame, remark = frame_for(options, Framing(frame, photo.size), heads)
    return PhotoEdit({"frame": frame}, remark)
