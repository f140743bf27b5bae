"""The menu bar."""

from collections.abc import Iterable, Sequence

from PySide6.QtGui import QAction
from PySide6.QtWidgets import QMenu, QMenuBar

from retouch_gui.commands.commands import Commands

Entry = QAction | QMenu | None
"""None is a separator."""


def fill(menu: QMenu, entries: Iterable[Entry]) -> QMenu:
    for entry in entries:
        if entry is None:
            menu.addSeparator()
        elif isinstance(entry, QMenu):
            menu.addMenu(entry)
        else:
            menu.addAction(entry)
    return menu


def build_menus(
    bar: QMenuBar,
    commands: Commands,
    *,
    sliders: Sequence[QAction],
    panels: Sequence[Entry],
    about: Sequence[QAction],
) -> None:
    photos, exports, faces = commands.photos, commands.exports, commands.faces
    edit, presets, view = commands.retouching, commands.presets, commands.viewing
    review, shoot = commands.review, commands.shoot

    def submenu(title: str, entries: Iterable[Entry]) -> QMenu:
        return fill(QMenu(title, bar), entries)

    # fmt: off
    menus: dict[str, Sequence[Entry]] = {
        "&File": [
            photos.open, photos.open_folder, photos.recent, photos.sample, None,
            photos.close, None,
            exports.export, exports.export_all,
            submenu("Photos at O&nce", commands.workload.limits), None,
            *exports.round_trip.entries, None,
            photos.quit,
        ],
        "&Edit": [
            edit.undo, edit.redo, shoot.undo_on_all, edit.cancel, None,
            presets.copy, presets.paste, presets.sync, presets.menu, None,
            shoot.select_all, shoot.select_one, None,
            edit.reset_marks, edit.reset,
        ],
        "&Shoot": [
            photos.previous, photos.next, review.lock_zoom, None,
            submenu("&Stars", review.stars), review.reject, review.unreject, None,
            review.grid, review.swap_subject, review.next_showing, review.smaller, review.larger,
            None, commands.people.view, commands.people.automatic, commands.people.forget, None,
            commands.choosing.compare, submenu("&Order", commands.choosing.orders.values()),
            submenu("Ra&w and JPEG", shoot.pairs),
        ],
        "&Retouch": [
            edit.retouch, shoot.retouch_all, shoot.retouch_all_with, edit.leave_untouched, None,
            *edit.looks.values(), None,
            submenu("&Go to Slider", sliders), None,
            edit.add_face_regions, edit.protect_regions, edit.delete_regions, None,
            submenu("Age Li&brary", [
                faces.built_in_library, faces.choose_library, None, faces.build_library,
            ]),
            faces.prototype,
        ],
        "&Photo": [*commands.framing.entries, None, commands.light.match, commands.light.reset],
        "&Tools": [*view.tools.values(), None, view.smaller_brush, view.larger_brush],
        "&View": [
            view.fit, view.actual_size, view.zoom_to_face, view.zoom_in, view.zoom_out, None,
            *view.comparisons.values(), view.original, commands.choosing.navigator, None,
            submenu("O&verlays", view.overlays.values()),
            submenu("&Display Profile", commands.display.choices),
        ],
        "&Window": panels,
        "&Help": about,
    }
    # fmt: on
    for title, entries in menus.items():
        fill(bar.addMenu(title), entries)
