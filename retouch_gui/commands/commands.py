"""All the window's commands."""

from PySide6.QtWidgets import QWidget

from retouch_gui.commands.choosing import ChoosingCommands
from retouch_gui.commands.display import DisplayCommands
from retouch_gui.commands.exporting import ExportCommands
from retouch_gui.commands.faces import FaceCommands
from retouch_gui.commands.framing import FramingCommands
from retouch_gui.commands.light import LightCommands
from retouch_gui.commands.people import PeopleCommands
from retouch_gui.commands.photos import PhotoCommands
from retouch_gui.commands.pigments import PigmentCommands
from retouch_gui.commands.presets import PresetCommands
from retouch_gui.commands.retouching import RetouchCommands
from retouch_gui.commands.review import ReviewCommands
from retouch_gui.commands.shoot import ShootCommands
from retouch_gui.commands.viewing import ViewCommands
from retouch_gui.commands.workload import WorkloadCommands
from retouch_gui.document.editor import Editor


class Commands:
    def __init__(self, editor: Editor, window: QWidget) -> None:
        self.photos = PhotoCommands(editor, window)
        self.review = ReviewCommands(editor, window)
        self.people = PeopleCommands(editor, window)
        self.exports = ExportCommands(editor, window)
        self.workload = WorkloadCommands(editor, window)
        self.retouching = RetouchCommands(editor, window)
        self.presets = PresetCommands(editor, window)
        self.shoot = ShootCommands(editor, window, self.presets)
        self.viewing = ViewCommands(editor, window)
        self.light = LightCommands(editor, window)
        self.framing = FramingCommands(editor, window)
        self.choosing = ChoosingCommands(editor, window)
        self.display = DisplayCommands(editor, window)
        self.faces = FaceCommands(editor, window)
        self.pigments = PigmentCommands(editor, window)
