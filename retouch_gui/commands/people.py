"""The People view, and what is known of faces."""

from PySide6.QtWidgets import QWidget

from retouch_gui.commands.group import CommandGroup
from retouch_gui.document.editor import Editor


class PeopleCommands(CommandGroup):
    def __init__(self, editor: Editor, window: QWidget) -> None:
        super().__init__(editor, window)
        review, search = editor.review, editor.people.search
        self.view = self.action(
            "P&eople",
            self._toggle_view,
            keys=["Ctrl+Shift+P"],
            icon="account-multiple-outline",
            tip="Name the people of the shoot, and set each once for all their photos.",
            when=lambda: editor.session.documents,
            checked=lambda: review.options.people,
        )
        self.automatic = self.action(
            "F&ind People Automatically",
            lambda: search.set_automatic(not search.is_automatic),
            tip="Otherwise faces are compared only once you open the People view.",
            checked=lambda: search.is_automatic,
        )
        self.forget = self.action(
            "&Forget Face Descriptions",
            lambda: search.forget(self._tell_of_forgetting),
            tip="Delete them from the cache, for all shoots. Names and settings stay.",
        )
        review.changed.connect(self.refresh)

    def _toggle_view(self) -> None:
        review = self.editor.review
        if wanted := not review.options.people:
            self.editor.people.search.begin(even_if_forgotten=True)
        review.set(grid=wanted, people=wanted)

    def _tell_of_forgetting(self, photos: int) -> None:
        self.editor.notices.post("All descriptions of faces are deleted. Names and settings stay.")
