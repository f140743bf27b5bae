"""An edit that depends on what each photo shows, worked out for many in the background."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING, Any

from msgspec.structs import replace

from engine.core.errors import RetouchError
from engine.core.progress import Progress, part
from engine.recipe import Recipe
from retouch_gui.document.editor import Editor
from retouch_gui.document.pixels.opened import OpenPhoto
from retouch_gui.document.state.document import Document
from retouch_gui.widgets.text import counted
from retouch_gui.workers import Job

if TYPE_CHECKING:
    from engine.render import Renderer

_TOPIC = "each photo"


@dataclass(frozen=True)
class PhotoEdit:
    changes: dict[str, Any]  # to the recipe's fields; none leaves the photo alone
    remark: str | None = None


Study = Callable[["Renderer", Recipe, Progress], Any]
"""Looks at one photo, on a worker."""


def edit_each(
    editor: Editor,
    documents: Sequence[Document],
    study: Study,
    decide: Callable[[Document, Any], PhotoEdit],
    *,
    label: str,
    done: str,
) -> None:
    """Study the photos, then change them all as one step. `done` leads the summary, as a verb."""
    session = editor.session

    def start() -> None:
        tasks = [
            (each.path, each.settled, session.opened if each is session.current else None)
            for each in documents
        ]
        editor.workers.tasks.submit(Job(None, partial(_studied, tasks, study), finish, title=label))

    def finish(results: list[Any]) -> None:
        verdicts = {
            document: PhotoEdit({}, str(result))
            if isinstance(result, RetouchError)
            else decide(document, result)
            for document, result in zip(documents, results, strict=True)
            if not document.closed
        }
        changed = [document for document, verdict in verdicts.items() if verdict.changes]
        edit = editor.many.begin(label) if len(changed) > 1 else None
        for document in changed:
            recipe = replace(document.settled, **verdicts[document].changes)
            edit.add(document, recipe) if edit else document.commit(recipe, label)
        remarks = [f"{each.path.name}: {v.remark}" for each, v in verdicts.items() if v.remark]
        text = f"{done} {counted(len(changed), 'photo')}."
        if remarks:
            text += f" {remarks[0]}" if len(remarks) == 1 else f" {len(remarks)} need a look."
        editor.notices.post(
            text,
            "warning" if remarks else "news",
            topic=_TOPIC,
            remedy=editor.many.way_back(edit) if edit else None,
            details=tuple(remarks) if len(remarks) > 1 else (),
            lasting=True,
        )

    session.sidecars.restore(documents, start)


def _studied(
    tasks: list[tuple[Path, Recipe, OpenPhoto | None]], study: Study, progress: Progress
) -> list[Any]:
    from engine.render import Renderer
    from engine.shoot.kept import open_photo

    results = []
    for index, (path, recipe, opened) in enumerate(tasks):
        share = part(progress, index / len(tasks), (index + 1) / len(tasks))
        share(0.0, path.name)
        try:
            if opened and opened.suits(recipe):
                with opened.renderer() as renderer:
                    results.append(study(renderer, recipe, share))
            else:
                results.append(study(Renderer(open_photo(path, recipe.develop)), recipe, share))
        except RetouchError as error:
            results.append(RetouchError(str(error)))  # without a traceback, which holds the pixels
    return results
