"""Choosing between frames: their order, two side by side, and the navigator."""

from functools import partial

from PySide6.QtWidgets import QWidget

from engine.photo.ordering import Order
from retouch_gui.commands.group import CommandGroup
from retouch_gui.document.editor import Editor

_ORDERS: dict[Order, str] = {"name": "By &Name", "time": "By the &Time Taken"}


class ChoosingCommands(CommandGroup):
    def __init__(self, editor: Editor, window: QWidget) -> None:
        super().__init__(editor, window)
        view, reference = editor.view, editor.reference
        self.orders = {
            order: self.action(
                text, partial(editor.order.use, order), checked=partial(self._is_in, order)
            )
            for order, text in _ORDERS.items()
        }
        self.compare = self.action(
            "Compare Two Frames",
            self._compare,
            keys=["Shift+C"],
            icon="compare-horizontal",
            tip="Keep a photo on the left, and step through the others on the right.",
            when=lambda: editor.ready and len(editor.session.documents) > 1,
            checked=lambda: reference.document,
        )
        self.navigator = self.action(
            "&Navigator",
            lambda: view.set(navigator=not view.options.navigator),
            checked=lambda: view.options.navigator,
        )
        reference.changed.connect(self.refresh)

    def _is_in(self, order: Order) -> bool:
        return self.editor.order.order == order

    def _compare(self) -> None:
        editor = self.editor
        editor.review.set(grid=False)
        editor.view.set(compare="after")
        editor.reference.toggle()
