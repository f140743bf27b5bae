"""The small pictures of the filmstrip and the grid, made only once they are in view."""

from __future__ import annotations

from collections import OrderedDict
from collections.abc import Container
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QImage

from engine.core.cache import StageCache
from engine.core.errors import RetouchError
from engine.core.progress import Progress, silent
from engine.recipe import NO_LIGHT, Frame, Light, Recipe
from engine.storage.identity import FileState, file_state
from retouch_gui.canvas.pictures import rgb_image
from retouch_gui.document.pixels.opened import OpenPhoto, usable_display
from retouch_gui.document.pixels.thumbnail_jobs import (
    Found,
    ThumbnailKey,
    before,
    open_and_render,
    render_thumbnails,
    store,
)
from retouch_gui.document.session import Session
from retouch_gui.document.state.document import Document
from retouch_gui.workers import Job, Workers

if TYPE_CHECKING:
    from engine.preview.pyramid import Pyramid

MOST_BYTES = 128 * 2**20

_Key = tuple[ThumbnailKey, int, Light, Frame | None]  # with the longest edge


class Thumbnails(QObject):
    changed = Signal(object)  # the set of photos with other pictures

    def __init__(self, session: Session, workers: Workers) -> None:
        super().__init__(session)
        self._session, self._workers = session, workers
        self._images: OrderedDict[_Key, QImage] = OrderedDict()
        self.bytes_held = 0
        self._at_hand = StageCache()
        self._absent: dict[Document, set[ThumbnailKey]] = {}  # looked for on disk in vain
        self._asked: dict[str, Document] = {}  # by the name of the job that reads the picture
        self._failed: dict[Document, tuple[FileState | None, Recipe]] = {}
        self.needed: dict[Document, None] = {}  # in view, and waiting to be rendered
        self.promised: Container[Document] = ()  # which other work is about to render
        session.documents_changed.connect(self._absent.clear)
        session.documents_touched.connect(self._look_again)

    def image(
        self,
        document: Document,
        edge: int,
        *,
        face: int | None = None,
        after: bool = False,
        lit: bool = False,
    ) -> QImage | None:
        """Return None while it is being made, and a null image if it cannot be.

        It has the photo's frame. `after` adds the retouch and the light, and `lit` the light alone.
        """
        session = self._session
        if document.problem:
            return QImage()
        if not document.restored:
            return None
        if after and document in self.promised:  # which brings it forward
            self.needed[document] = None
            return None
        settled = document.settled
        recipe = settled.retouch_alone if after else before(settled)
        thumbnail = ThumbnailKey(
            document.path, document.state, session.display_profile, recipe, face
        )
        key = thumbnail, edge, settled.light if after or lit else NO_LIGHT, settled.frame
        if key in self._images:
            self._images.move_to_end(key)
            return self._images[key]
        has_failed = self._failed.get(document) == (document.state, document.settled)
        if has_failed and not _is_plain(thumbnail):
            return QImage()
        is_starting = session.loading and not session.current
        if thumbnail in self._absent.get(document, ()):
            self.make(document)
        # The shoot's first photo has the processor first.
        elif not (is_starting or self._workers.thumbnails.has(name := str(hash(key)))):
            done, failed = partial(self._keep, document, key), partial(self._unreadable, document)
            self._asked[name] = document
            work = partial(_load, *key, self._in_memory(document, thumbnail))
            self._workers.thumbnails.submit(Job(name, work, done, failed))
        return None

    def result_at_hand(self, document: Document) -> QImage | None:
        """Return the photo's small result if the cache has it, at once, and without making it."""
        from engine.preview.thumbnails import EDGE

        profile, recipe = self._session.display_profile, document.settled
        thumbnail = ThumbnailKey(document.path, document.state, profile, recipe.retouch_alone, None)
        if _is_plain(thumbnail):
            return None
        key = thumbnail, EDGE, recipe.light, recipe.frame
        return self._at_hand.get("result", key, lambda: _load(*key, None, silent))

    def make(self, document: Document) -> None:
        self.needed[document] = None
        self._render_next()

    def keep_only(self, in_view: Container[Document] = ()) -> None:
        """Forget what was asked for of all other photos."""
        self.needed = {document: None for document in self.needed if document in in_view}
        if passed := [name for name, document in self._asked.items() if document not in in_view]:
            self._workers.thumbnails.cancel(*passed)
            for name in passed:
                del self._asked[name]

    def thumbnailed(self, document: Document, state: FileState | None, faces: int) -> None:
        """Take note that the photo's pictures are on disk now."""
        self._absent.pop(document, None)
        self.needed.pop(document, None)
        self._session.note(document, state=state, faces=faces)
        self._render_next()
        self.changed.emit({document})

    def _in_memory(self, document: Document, thumbnail: ThumbnailKey) -> Pyramid | None:
        """Return the photo's picture, if that spares reading a large file once more."""
        session = self._session
        opened = session.opened if document is session.current else session.prepared.get(document)
        if not (opened and opened.suits(thumbnail.recipe)):
            return None
        is_same = (opened.state, opened.profile) == (thumbnail.state, thumbnail.profile)
        return opened.original if is_same else None

    def _keep(self, document: Document, key: _Key, image: QImage | None) -> None:
        if image is None:
            self._absent.setdefault(document, set()).add(key[0])
        else:
            self._images[key] = image
            self.bytes_held += image.sizeInBytes()
            while self.bytes_held > MOST_BYTES:
                self.bytes_held -= self._images.popitem(last=False)[1].sizeInBytes()
        self.changed.emit({document})

    def _look_again(self, touched: set[Document]) -> None:
        for document in touched & self._absent.keys():
            del self._absent[document]
            self.needed.pop(document, None)

    def _unreadable(self, document: Document, error: RetouchError) -> None:
        self._session.note(document, problem=str(error))

    def _render_next(self) -> None:
        session, workers = self._session, self._workers
        waiting = (each for each in self.needed if each not in self.promised)
        if workers.render.has("render thumbnails") or workers.background.has("render thumbnails"):
            return
        if not (document := next(waiting, None)):
            return
        recipe, opened, worker = document.settled, session.opened, workers.background
        work = partial(open_and_render, document.path, session.display_profile, recipe)
        if document is session.current and opened and opened.suits(recipe):
            worker, work = workers.render, partial(_render_open, opened, recipe)
        failed = partial(self._fail, document, recipe)
        worker.submit(
            Job(
                "render thumbnails",
                work,
                lambda found: self.thumbnailed(document, *found),
                failed,
                rank=4,
            )
        )

    def _fail(self, document: Document, recipe: Recipe, error: RetouchError) -> None:
        self._failed[document] = document.state, recipe
        self.needed.pop(document, None)
        self._render_next()
        self.changed.emit({document})


def _render_open(opened: OpenPhoto, recipe: Recipe, progress: Progress) -> Found:
    return opened.state, render_thumbnails(opened, recipe, progress)


def _is_plain(thumbnail: ThumbnailKey) -> bool:
    """Whether it needs neither faces nor a retouch."""
    return thumbnail.face is None and thumbnail.recipe == before(thumbnail.recipe)


def _load(
    thumbnail: ThumbnailKey,
    edge: int,
    light: Light,
    frame: Frame | None,
    picture: Pyramid | None,
    progress: Progress,
) -> QImage | None:
    from engine.photo.instructions import stated_frame_at
    from engine.preview.thumbnails import decoded

    frame = frame or stated_frame_at(thumbnail.path)
    if thumbnail.face is not None:
        frame = Frame(frame.turns, frame.mirrored)
    finished = partial(
        decoded,
        edge=edge,
        frame=frame,
        light=light,
        space=usable_display(thumbnail.profile)[0].space,
    )
    pixels = finished(store().get(thumbnail) or b"")
    if pixels is None and _is_plain(thumbnail):
        pixels = finished(_made_small(thumbnail, picture))
    return None if pixels is None else rgb_image(pixels)


def _made_small(thumbnail: ThumbnailKey, picture: Pyramid | None) -> bytes:
    from engine.photo.reading import read_thumbnail
    from engine.preview.thumbnails import EDGE, encoded, thumbnail_of
    from engine.shoot.kept import pixels_file

    if picture:
        small = thumbnail_of(picture, (), picture.grid.box)
    else:
        path, (display, _) = pixels_file(thumbnail.path), usable_display(thumbnail.profile)
        small = encoded(read_thumbnail(path, EDGE, display, thumbnail.recipe.develop))
    if thumbnail.state and thumbnail.state == file_state(thumbnail.path):
        store().put(thumbnail, small)
    return small
