"""The bar over the filmstrip: which photo this is, its stars and badges, and the filter."""

from collections.abc import Sequence

from PySide6.QtCore import QSize, Qt, QTimer
from PySide6.QtGui import QAction
from PySide6.QtWidgets import QFrame, QHBoxLayout, QSizePolicy, QToolBar, QToolButton, QWidget

from retouch_gui import theme
from retouch_gui.commands.commands import Commands
from retouch_gui.document.editor import Editor
from retouch_gui.document.state.filters import KINDS, Filter
from retouch_gui.panels.badges import badges_of
from retouch_gui.panels.toolbars import add_groups
from retouch_gui.widgets.controls import Choice, action_button, icon_button
from retouch_gui.widgets.text import eliding_note, label

_STARS = {
    (0, 5): "Any stars",
    (0, 0): "No stars",
    **{(least, 5): "★" * least + " or more" for least in range(1, 5)},
    (5, 5): "★" * 5,
}
_LONGEST_NAME = 32  # letters
_PERSON_LETTERS = 8


class ShootBar(QFrame):
    def __init__(self, editor: Editor, commands: Commands) -> None:
        super().__init__()
        self._session = session = editor.session
        review, shoot = commands.review, commands.shoot
        self.setObjectName("shootBar")
        self.place, self.name = label(), label(role="heading")
        self.state = eliding_note()
        self._star_icons = theme.icon("star-outline", theme.DISABLED), theme.icon("star")
        self.stars = [self._star(number, review.stars) for number in range(1, 6)]
        self.kind = Choice("Show", {kind: kind for kind in KINDS})
        self.least = Choice("Stars", _STARS)
        self.kind.setMaxVisibleItems(len(KINDS))
        self._people = editor.people
        self.person = Choice("Person", {None: "Anyone"})
        self.person.setSizeAdjustPolicy(
            Choice.SizeAdjustPolicy.AdjustToMinimumContentsLengthWithIcon
        )
        self.person.setMinimumContentsLength(_PERSON_LETTERS)
        for choice in (self.person, self.kind, self.least):
            choice.chosen.connect(self._filter)
        self.retouch_all = action_button(shoot.retouch_all)
        looks = QToolButton(popupMode=QToolButton.ToolButtonPopupMode.InstantPopup)
        looks.setIcon(theme.icon("menu-down"))
        looks.setAccessibleName("Retouch All with")
        looks.setToolTip("Retouch All with another look, or a preset")
        looks.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        looks.setMenu(shoot.retouch_all_with)
        row = QHBoxLayout(self)
        row.setContentsMargins(8, 3, 12, 3)
        row.setSpacing(0)
        groups: tuple[Sequence[QWidget], ...] = (
            [
                icon_button(review.grid),
                icon_button(commands.people.view),
                icon_button(review.lock_zoom),
            ],
            [*self.stars, icon_button(review.reject)],
            *(
                [each]
                for each in (self.place, self.name, self.state, self.person, self.kind, self.least)
            ),
            [self.retouch_all, looks],
            [action_button(commands.exports.export_all)],
        )
        for group in groups:
            row.addSpacing(0 if group is groups[0] else 8)
            for widget in group:
                row.addWidget(widget, int(widget is self.state))
        self._refreshing = QTimer(self, singleShot=True)  # once for a thousand changes
        self._refreshing.timeout.connect(self._refresh)
        for signal in (editor.changed, session.documents_touched):
            signal.connect(lambda: self._refreshing.start())

    def _star(self, number: int, actions: Sequence[QAction]) -> QToolButton:
        """A click on the last lit star puts all out."""
        star = QToolButton()
        star.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        star.setToolTip(actions[number].toolTip())
        star.setObjectName("star")
        star.setAccessibleName(actions[number].objectName())
        star.clicked.connect(
            lambda: actions[0 if actions[number].isChecked() else number].trigger()
        )
        return star

    def _filter(self) -> None:
        self._session.use_filter(Filter(self.kind.value, *self.least.value).of(self.person.value))

    def _refresh(self) -> None:
        session, metrics = self._session, self.name.fontMetrics()
        document, shown, chosen = session.wanted, session.shown, session.filter
        number = shown.index(document) + 1 if document in shown else "–"
        hidden = len(session.documents) - len(shown)
        self.place.setText(f"{number} of {len(shown)}" + (f" ({hidden} hidden)" if hidden else ""))
        name, room = (
            document.path.name if document else "",
            _LONGEST_NAME * metrics.averageCharWidth(),
        )
        self.name.setText(metrics.elidedText(name, Qt.TextElideMode.ElideMiddle, room))
        words = [badge.words for badge in badges_of(document)] if document else []
        if document and document.twin:
            words.insert(0, f"with {document.twin.suffix}")
        if len(session.selected) > 1:
            words.insert(0, f"{len(session.selected)} selected")
        self.state.setText("  ·  ".join(words))
        for place, star in enumerate(self.stars):
            star.setIcon(self._star_icons[bool(document and place < document.rating)])
        people = self._people
        recurring = (id_ for id_, faces in people.faces.items() if len(faces) > 1)
        named = (
            id_ for id_ in people.faces if people.roster.people[id_].name or id_ == chosen.person
        )
        offered = {id_: people.name_of(id_) for id_ in (*named, *recurring)}
        self.person.offer({None: "Anyone", **offered})
        self.person.show_value(chosen.person)
        self.person.setVisible(bool(offered))
        self.kind.show_value(chosen.kind)
        self.least.show_value((chosen.least_stars, chosen.most_stars))


class GridBar(QToolBar):
    """What the grid shows, and how large."""

    def __init__(self, commands: Commands) -> None:
        super().__init__("Grid")
        review = commands.review
        self.setObjectName("viewBar")
        self.setIconSize(QSize(18, 18))
        add_groups(self, review.subjects, review.showings.values())
        spring = QWidget()
        spring.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.addWidget(spring)
        add_groups(self, [review.smaller, review.larger])
