"""The People view: each person's faces, to name, merge and split, and their look."""

from collections.abc import Callable
from functools import lru_cache, partial

from msgspec.structs import replace
from PySide6.QtCore import QEvent, QItemSelectionModel, QSize, Qt, QTimer
from PySide6.QtGui import QIcon, QImage, QKeyEvent, QPixmap, QShowEvent
from PySide6.QtWidgets import (
    QAbstractItemView,
    QHBoxLayout,
    QLineEdit,
    QListWidget,
    QListWidgetItem,
    QMenu,
    QVBoxLayout,
    QWidget,
)
from superqt.utils import signals_blocked

from engine.people.roster import FaceKey, Person
from engine.recipe import Settings
from engine.tools.looks import LOOKS, LookName, look_settings
from retouch_gui import theme
from retouch_gui.canvas.pictures import rgb_image
from retouch_gui.document.editor import Editor
from retouch_gui.widgets.controls import Choice, button, check_box
from retouch_gui.widgets.text import counted, eliding_note, for_menu, for_tooltip, label

PEOPLE_HINT = (
    "Ctrl-click people to merge them, or faces to move them. Double-click a face to adjust."
)

_SMALL, _MEDIUM, _LARGE = 44, 84, 112  # sides of a face's picture
_LONGEST_NAME = 80
_FACTS = ("leave_untouched", "freckled", "current_age")  # of a person, and no part of a look
_FOLLOWS, _OWN = "follows", "own"
_OWN_KEYS = (Qt.Key.Key_Left, Qt.Key.Key_Right, Qt.Key.Key_Escape)  # elsewhere, shortcuts


class _List(QListWidget):
    def __init__(self, name: str, side: int) -> None:
        super().__init__()
        self.setAccessibleName(name)
        self.setObjectName(name.lower())
        self.setIconSize(QSize(side, side))
        self.setUniformItemSizes(True)
        self.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        self.setVerticalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)

    def lay_out_as_cells(self) -> None:
        self.setViewMode(QListWidget.ViewMode.IconMode)
        self.setMovement(QListWidget.Movement.Static)
        self.setResizeMode(QListWidget.ResizeMode.Adjust)
        self.setGridSize(self.iconSize() + QSize(16, 32))
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)

    def event(self, event: QEvent) -> bool:
        is_asked = event.type() == QEvent.Type.ShortcutOverride
        if is_asked and isinstance(event, QKeyEvent) and event.key() in _OWN_KEYS:
            event.accept()
            return True
        return super().event(event)

    def show_rows(self, rows: list[tuple[str, bytes | None]], selected: list[int]) -> None:
        """Items are kept where they can be, so that the list does not jump."""
        with signals_blocked(self):
            while self.count() > len(rows):
                self.takeItem(self.count() - 1)
            while self.count() < len(rows):
                self.addItem(QListWidgetItem())
            chosen = set(selected)
            for number, (text, picture) in enumerate(rows):
                item = self.item(number)
                item.setText(text)
                item.setToolTip(for_tooltip(text))
                item.setIcon(_icon(picture))
                item.setSelected(number in chosen)
            if selected and self.currentRow() not in chosen:
                self.setCurrentRow(selected[0], QItemSelectionModel.SelectionFlag.NoUpdate)

    @property
    def selected_rows(self) -> list[int]:
        return sorted(index.row() for index in self.selectedIndexes())


class PeopleView(QWidget):
    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor, self._people = editor, editor.people
        self._ids: list[str] = []  # by row
        self._faces: list[FaceKey] = []
        self._chosen: list[str] = []
        self._alike: list[str] = []
        self._naming: str | None = None  # whose name is in the field
        self.people, self.faces = _List("People", _SMALL), _List("Faces", _LARGE)
        self.lookalikes = _List("Lookalikes", _MEDIUM)
        self.faces.lay_out_as_cells()
        self.lookalikes.lay_out_as_cells()
        self.lookalikes.setWrapping(False)
        self.lookalikes.setFixedHeight(self.lookalikes.gridSize().height() + 16)
        self.same = button("Same Person", tip="Merge the selected lookalikes into this person.")
        self.progress = eliding_note()
        self.name = QLineEdit(maxLength=_LONGEST_NAME)
        self.name.setAccessibleName("Name")
        self.look = Choice("Look", {})
        self.child = check_box("Child", tip="Of each photo's look, they get at most Subtle.")
        self.untouched = check_box("Leave untouched", tip="In all their photos.")
        self.adjust = button("Adjust…", tip="Open one of their photos, to set any slider for them.")
        self.show_photos = button("Show Photos", tip="Filter the shoot by this person.")
        self.merge = button("Merge", tip="The selected people are one person.")
        self.split = button("Split Off", tip="The selected faces are somebody else.")
        self.move_to = button("Move To", tip="Give the selected faces to another person.")
        self._others = QMenu(self)
        self.move_to.setMenu(self._others)
        self._lay_out()
        self._connect()

    def _lay_out(self) -> None:
        def bar(*widgets: QWidget, grow: QWidget | None = None) -> QHBoxLayout:
            layout = QHBoxLayout()
            layout.setContentsMargins(12, 8, 12, 8)
            layout.setSpacing(10)
            for widget in widgets:
                layout.addWidget(widget, int(widget is grow))
            return layout

        left, right, both = QVBoxLayout(), QVBoxLayout(), QHBoxLayout(self)
        self.people.setFixedWidth(44 * self.fontMetrics().horizontalAdvance("x"))
        left.addLayout(bar(self.progress, self.merge, grow=self.progress))
        left.addWidget(self.people)
        settings = self.name, label("Look"), self.look, self.child, self.untouched
        right.addLayout(bar(*settings, self.adjust, self.show_photos, grow=self.name))
        right.addWidget(self.faces)
        self._selected_faces = eliding_note()
        right.addLayout(
            bar(self._selected_faces, self.split, self.move_to, grow=self._selected_faces)
        )
        question = label("Is any of these the same person?")
        right.addLayout(bar(question, self.same, grow=question))
        right.addWidget(self.lookalikes)
        both.setContentsMargins(0, 0, 0, 0)
        both.setSpacing(1)
        for column, stretch in (left, 0), (right, 1):
            column.setSpacing(0)
            both.addLayout(column, stretch)
        self.setFocusProxy(self.people)

    def _connect(self) -> None:
        self._refreshing = QTimer(self, singleShot=True)  # not from within a list's own signal
        self._refreshing.timeout.connect(self._refresh)
        self._people.changed.connect(self._refreshing.start)
        self._people.search.progressed.connect(self._show_progress)
        self.people.itemSelectionChanged.connect(self._choose_people)
        self.people.itemActivated.connect(self._ask_name)
        self.faces.itemSelectionChanged.connect(self._offer_moves)
        self.faces.itemDoubleClicked.connect(self._adjust)
        self.lookalikes.itemSelectionChanged.connect(self._offer_moves)
        self.same.clicked.connect(self._merge_lookalikes)
        self.name.editingFinished.connect(self._rename)
        self.name.returnPressed.connect(self.people.setFocus)
        self.look.chosen.connect(self._give_look)
        self.child.clicked.connect(self._call_child)
        self.untouched.clicked.connect(self._leave)
        self.adjust.clicked.connect(self._adjust)
        self.show_photos.clicked.connect(self._filter)
        self.merge.clicked.connect(self._merge)
        self.split.clicked.connect(partial(self._move, None))
        self._others.aboutToShow.connect(self._list_others)

    def showEvent(self, event: QShowEvent) -> None:
        self._refresh()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Escape:
            self._editor.review.set(grid=False)
        else:
            super().keyPressEvent(event)

    @property
    def _persons(self) -> list[Person]:
        known = self._people.roster.people
        return [known[id_] for id_ in self._chosen if id_ in known]

    @property
    def _chosen_faces(self) -> list[FaceKey]:
        present = self._people.roster.faces
        faces = (self._faces[row] for row in self.faces.selected_rows)
        return [(photo, place) for photo, place in faces if place in present.get(photo, ())]

    # Showing

    def _refresh(self) -> None:
        if not self.isVisible():
            return
        people, picked = self._people, set(self._chosen_faces)
        self._ids = list(people.faces)
        self._chosen = [id_ for id_ in self._chosen if id_ in people.faces] or self._ids[:1]
        rows = [(self._summary(id_), self._picture(self._best_face(id_))) for id_ in self._ids]
        self.people.show_rows(rows, [self._ids.index(id_) for id_ in self._chosen])
        self._faces = [face for id_ in self._chosen for face in people.faces[id_]]
        self.faces.show_rows(
            [(face[0].name, self._picture(face)) for face in self._faces],
            [row for row, face in enumerate(self._faces) if face in picked],
        )
        self._show_lookalikes()
        self._show_settings()
        self._offer_moves()
        self._show_progress()

    def _show_lookalikes(self) -> None:
        people = self._people
        picked = {self._alike[row] for row in self.lookalikes.selected_rows}
        alike = people.similar_people.get(self._chosen[0], ()) if len(self._chosen) == 1 else ()
        self._alike = [id_ for id_ in alike if id_ in people.faces]
        self.lookalikes.show_rows(
            [(people.name_of(id_), self._picture(self._best_face(id_))) for id_ in self._alike],
            [row for row, id_ in enumerate(self._alike) if id_ in picked],
        )

    def _summary(self, id_: str) -> str:
        person = self._people.roster.people[id_]
        look = _look_of(person)
        facts = [counted(self._people.count_photos(id_), "photo")]
        if person.settings.get("leave_untouched"):
            facts.append("untouched")
        elif look != _FOLLOWS:
            facts.append("own settings" if look == _OWN else look.capitalize())
        facts += ["child"] * bool(person.is_child)
        return f"{self._people.name_of(id_)}\n{' · '.join(facts)}"

    def _best_face(self, id_: str) -> FaceKey:
        return max(self._people.faces[id_], key=lambda face: face[1].reach)

    def _picture(self, face: FaceKey) -> bytes | None:
        found = self._people.found_at(face)
        return found.picture if found else None

    def _show_settings(self) -> None:
        persons = self._persons
        one = persons[0] if len(persons) == 1 else None
        if not (self.name.hasFocus() and self.name.isModified()):
            self._naming = one.id if one else None
            self.name.setText(one.name if one else "")
        self.name.setPlaceholderText("Type a name" if one else "")
        looks = {_look_of(person) for person in persons}
        look = looks.pop() if len(looks) == 1 else _OWN
        options = {_FOLLOWS: "As each photo", **{str(name): name.capitalize() for name in LOOKS}}
        self.look.offer(options | ({_OWN: "Own settings"} if look == _OWN else {}))
        self.look.show_value(look)
        self.child.setChecked(bool(persons) and all(each.is_child for each in persons))
        left = [each.settings.get("leave_untouched") for each in persons]
        self.untouched.setChecked(bool(left) and all(left))
        for widget in self.look, self.child, self.untouched:
            widget.setEnabled(bool(persons))
        for single in self.name, self.adjust, self.show_photos:
            single.setEnabled(one is not None)
        self.merge.setEnabled(len(persons) > 1)

    def _offer_moves(self) -> None:
        chosen = len(self.faces.selected_rows)
        self._selected_faces.setText(f"{counted(chosen, 'face')} selected" if chosen else "")
        self.split.setEnabled(0 < chosen < len(self._faces))
        self.same.setEnabled(bool(self.lookalikes.selected_rows))
        self.move_to.setEnabled(chosen > 0 and len(self._ids) > 1)

    def _show_progress(self) -> None:
        if self.isVisible():
            text = counted(len(self._ids), "person", "people")
            waiting = len(self._people.search.waiting)
            self.progress.setText(f"{text} · {waiting} photos to go" if waiting > 1 else text)

    def _list_others(self) -> None:
        people = self._people
        self._others.clear()
        for id_ in sorted(people.faces, key=lambda each: not people.roster.people[each].name):
            if [id_] != self._chosen:
                icon = _icon(self._picture(self._best_face(id_)))
                self._others.addAction(
                    icon, for_menu(people.name_of(id_)), partial(self._move, id_)
                )

    # Changing

    def _choose_people(self) -> None:
        self._chosen = [self._ids[row] for row in self.people.selected_rows] or self._chosen
        self.faces.clearSelection()
        self.lookalikes.clearSelection()
        self._refreshing.start()

    def _ask_name(self) -> None:
        self.name.setFocus()
        self.name.selectAll()

    def _rename(self) -> None:
        person, name = self._people.roster.people.get(self._naming or ""), self.name.text().strip()
        self.name.setModified(False)
        if person and name != person.name:
            self._people.change([replace(person, name=name)], "Name")

    def _give_look(self, look: str) -> None:
        if name := next((each for each in LOOKS if each == look), None):
            sliders = _sliders_of(name)
            self._set(lambda own: own.without(["leave_untouched"]) | sliders, name.capitalize())
        elif look == _FOLLOWS:
            self._set(lambda own: Settings(**own.only(_FACTS)), "Follow each photo")

    def _leave(self, untouched: bool) -> None:
        flag = {"leave_untouched": True} if untouched else {}
        self._set(lambda own: own.without(["leave_untouched"]) | flag, "Leave untouched")

    def _set(self, change: Callable[[Settings], Settings], label: str) -> None:
        persons = (replace(each, settings=change(each.settings)) for each in self._persons)
        self._people.change(persons, label)

    def _call_child(self, is_child: bool) -> None:
        self._people.change((replace(each, is_child=is_child) for each in self._persons), "Child")

    def _merge_lookalikes(self) -> None:
        self._chosen += [self._alike[row] for row in self.lookalikes.selected_rows]
        self._merge()

    def _merge(self) -> None:
        self._chosen = [each.id for each in sorted(self._persons, key=lambda each: not each.name)]
        if len(self._chosen) > 1:
            self._people.merge(self._chosen)

    def _move(self, to: str | None) -> None:
        if (faces := self._chosen_faces) and to in (None, *self._people.faces):
            self.faces.clearSelection()
            self._people.move(faces, to)

    def _adjust(self) -> None:
        faces = self._chosen_faces or [self._best_face(each.id) for each in self._persons]
        for photo, place in faces[:1]:
            document = next(each for each in self._editor.session.documents if each.path == photo)
            self._editor.adjust_person(document, place)

    def _filter(self) -> None:
        session = self._editor.session
        session.use_filter(session.filter.of(self._chosen[0]))
        self._editor.review.set(grid=True)


def _sliders_of(look: LookName) -> Settings:
    return look_settings(look).without(["leave_untouched"])


def _look_of(person: Person) -> str:
    own = person.settings.without(_FACTS)
    return next((name for name in LOOKS if own == _sliders_of(name)), _OWN if own else _FOLLOWS)


@lru_cache(maxsize=2048)
def _picture_of(picture: bytes) -> QImage | None:
    from engine.preview.thumbnails import decoded

    pixels = decoded(picture, _LARGE)
    return None if pixels is None else rgb_image(pixels)


def _icon(picture: bytes | None) -> QIcon:
    image = picture and _picture_of(picture)
    if not image:
        return theme.icon("account-outline", theme.DISABLED)
    icon, pixmap = QIcon(), QPixmap.fromImage(image)
    for mode in QIcon.Mode.Normal, QIcon.Mode.Selected:  # or Qt would tint the skin
        icon.addPixmap(pixmap, mode)
    return icon
