"""The regions by name, grouped by face."""

from PySide6.QtCore import QItemSelection, QItemSelectionModel, Qt
from PySide6.QtGui import QIcon, QKeyEvent
from PySide6.QtWidgets import QAbstractItemView, QTreeWidget, QTreeWidgetItem
from superqt.utils import signals_blocked

from engine.recipe import Region, RegionMode
from retouch_gui import theme
from retouch_gui.document.editor import Editor
from retouch_gui.document.state.levels import Level

_ID = Qt.ItemDataRole.UserRole
_Tick = Qt.CheckState
_LONGEST_NAME = 80


class RegionList(QTreeWidget):
    """A tick switches a region on, or lets a face be retouched.

    Selecting a face selects all its regions."""

    def __init__(self, editor: Editor) -> None:
        super().__init__()
        self._editor = editor
        self._outline: list[tuple[int, int | None]] = []
        self._shown: tuple[Region, ...] | None = None
        self._items: dict[int, QTreeWidgetItem] = {}
        self._groups: dict[int, QTreeWidgetItem] = {}
        self._selection: frozenset[int] = frozenset()
        self._shield = theme.icon("shield-outline", theme.PROTECT)
        self.setObjectName("regions")
        self.setAccessibleName("Regions")
        self.setHeaderHidden(True)
        self.setUniformRowHeights(True)
        self.setIndentation(14)
        self.setSelectionMode(QAbstractItemView.SelectionMode.ExtendedSelection)
        self.itemSelectionChanged.connect(self._select)
        self.itemChanged.connect(self._edit)
        editor.changed.connect(self._refresh)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.key() == Qt.Key.Key_Return and self.state() != self.State.EditingState:
            self.edit(self.currentIndex())
        else:
            super().keyPressEvent(event)

    def _refresh(self) -> None:
        regions = self._editor.regions
        with signals_blocked(self):
            if regions is not self._shown:
                self._show_regions(regions)
            self._show_faces(regions)
            if self._editor.selected_ids != self._selection:
                self._show_selection(self._editor.selected_ids)

    def _show_regions(self, regions: tuple[Region, ...]) -> None:
        # A tick or a new name may still be reporting its change, so items are kept if they can be.
        outline = [(region.id, region.face) for region in regions]
        if outline != self._outline:
            self._outline, self._selection = outline, frozenset()
            self._rebuild(regions)
            self._update(regions)
        elif _rows(regions) != _rows(self._shown or ()):
            self._update(regions)
        self._shown = regions

    def _rebuild(self, regions: tuple[Region, ...]) -> None:
        folded = {face for face, group in self._groups.items() if not group.isExpanded()}
        scrolled = self.verticalScrollBar().value()
        self._items, self._groups = {}, {}
        self.clear()
        for face in sorted({region.face for region in regions if region.face is not None}):
            self._groups[face] = QTreeWidgetItem(self, [""])
        for region in regions:
            group = self.invisibleRootItem() if region.face is None else self._groups[region.face]
            item = self._items[region.id] = QTreeWidgetItem(group)
            item.setFlags(item.flags() | Qt.ItemFlag.ItemIsEditable)
            item.setData(0, _ID, str(region.id))  # an id from a file may not fit Qt's integers
        for face, group in self._groups.items():
            group.setExpanded(face not in folded)
        self.setRootIsDecorated(bool(self._groups))
        self.verticalScrollBar().setValue(scrolled)

    def _update(self, regions: tuple[Region, ...]) -> None:
        for region in regions:
            item = self._items[region.id]
            item.setText(0, region.name)
            item.setIcon(0, self._shield if region.mode == "protect" else QIcon())
            item.setCheckState(0, _Tick.Checked if region.enabled else _Tick.Unchecked)

    def _show_faces(self, regions: tuple[Region, ...]) -> None:
        editor = self._editor
        for face, group in self._groups.items():
            place = editor.place(face)
            is_left = place is not None and Level(place).is_left_untouched(editor.recipe)
            on = [region.enabled and not is_left for region in regions if region.face == face]
            group.setText(0, editor.face_name(face))
            some = _Tick.PartiallyChecked if any(on) else _Tick.Unchecked
            group.setCheckState(0, _Tick.Checked if all(on) else some)

    def _show_selection(self, ids: frozenset[int]) -> None:
        self._selection = ids
        selection, model = QItemSelection(), self.selectionModel()
        for region_id in ids & self._items.keys():
            index = self.indexFromItem(self._items[region_id])
            selection.select(index, index)
            model.setCurrentIndex(index, QItemSelectionModel.SelectionFlag.NoUpdate)
        model.select(selection, QItemSelectionModel.SelectionFlag.ClearAndSelect)

    def _ids_under(self, item: QTreeWidgetItem) -> list[int]:
        children = [item.child(index) for index in range(item.childCount())]
        return [int(each.data(0, _ID)) for each in children or [item] if each]

    def _select(self) -> None:
        self._selection = frozenset(
            i for item in self.selectedItems() for i in self._ids_under(item)
        )
        self._editor.select_regions(self._selection)

    def _edit(self, item: QTreeWidgetItem) -> None:
        editor, ids = self._editor, self._ids_under(item)
        region = next(region for region in editor.regions if region.id == ids[0])
        self._shown = None  # whatever comes of it, the item is written anew from the recipe
        if item.childCount() and region.face is not None and (place := editor.place(region.face)):
            on, recipe = item.checkState(0) == _Tick.Checked, editor.recipe
            if on and not (Level(place).is_left_untouched(recipe) and region.enabled):
                recipe = editor.with_regions_changed(ids, enabled=True)
            label = f"{item.text(0)}: {'Allow retouching' if on else 'Leave untouched'}"
            editor.commit(Level(place).changed(recipe, {"leave_untouched": not on}), label)
        elif item.childCount() or item.text(0) == region.name:
            on = item.checkState(0) == _Tick.Checked
            label = "Show region" if on else "Hide region"
            editor.commit(editor.with_regions_changed(ids, enabled=on), label)
        elif name := item.text(0).strip()[:_LONGEST_NAME]:
            editor.commit(editor.with_regions_changed(ids, name=name), "Rename region")
        self._refresh()


def _rows(regions: tuple[Region, ...]) -> list[tuple[str, RegionMode, bool]]:
    return [(region.name, region.mode, region.enabled) for region in regions]
