"""Refitting the pigments, and choosing the cross-polarised twin for Shine."""

from functools import partial
from pathlib import Path

from msgspec.structs import replace
from PySide6.QtWidgets import QWidget

from engine.core.progress import Progress
from engine.recipe import Pigments, Recipe, Shine
from retouch_gui.commands.group import CommandGroup
from retouch_gui.dialogs import files
from retouch_gui.document.editor import Editor
from retouch_gui.workers import Job

_KEYS = ("refit", "twin")


class PigmentCommands(CommandGroup):
    def __init__(self, editor: Editor, window: QWidget) -> None:
        super().__init__(editor, window)
        self.refit = self.action(
            "Refit on region",
            self._refit,
            tip="Fit both pigments by ICA on the selected region. Choose bare, evenly lit skin.",
            when=lambda: editor.ready and editor.site and editor.selected_region,
        )
        self.automatic = self.action(
            "Automatic",
            lambda: editor.commit(replace(editor.recipe, pigments=None), "Automatic pigments"),
            tip="Go back to the pigments fitted to the whole skin.",
            when=lambda: editor.ready and editor.recipe.pigments,
        )
        self.choose_twin = self.action(
            "Choose twin…",
            lambda: files.choose_photos(
                window, editor, "Cross-Polarised Twin", lambda paths: self._check_twin(paths[0])
            ),
            when=lambda: editor.has_skin,
        )
        self.remove_twin = self.action(
            "Remove",
            lambda: editor.commit(replace(editor.recipe, shine=None), "Remove twin"),
            when=lambda: editor.ready and editor.recipe.shine,
        )
        editor.session.photo_changed.connect(lambda: editor.workers.render.cancel(*_KEYS))

    def _refit(self) -> None:
        editor = self.editor
        opened, site, region = editor.session.opened, editor.site, editor.selected_region
        if not (opened and site and region):
            return

        def fit(progress: Progress) -> Pigments:
            from engine.tools.pigment.separation import fit_pigments

            with opened.renderer():
                return fit_pigments(site.findings.site, within=region.points)

        def done(pigments: Pigments) -> None:
            editor.commit(replace(editor.recipe, pigments=pigments), "Refit pigments")

        editor.workers.render.submit(Job("refit", fit, done, title="Fitting pigments"))

    def _check_twin(self, path: Path) -> None:
        """Render with the twin first, so that an unfit one never enters the recipe."""
        editor, opened = self.editor, self.editor.session.opened
        if not opened:
            return
        trial = replace(editor.recipe.with_looks(shine=-1.0), shine=Shine(str(path)), off=())

        def check(recipe: Recipe, progress: Progress) -> None:
            with opened.renderer() as renderer:
                renderer.draft(recipe, opened.frame, progress)

        def done(_: None) -> None:
            editor.commit(replace(editor.recipe, shine=Shine(str(path))), "Choose twin")

        job = Job("twin", partial(check, trial), done, title="Reading the twin")
        editor.workers.render.submit(job)
