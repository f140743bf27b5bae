"""Which profile the preview is drawn in: the monitor's, sRGB, or one that the user chooses."""

import logging
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from engine.core.errors import RetouchError
from engine.core.progress import Progress
from engine.storage.folders import data_folder
from engine.storage.identity import short_hash
from retouch_gui import monitor
from retouch_gui.commands.group import CommandGroup
from retouch_gui.dialogs import files
from retouch_gui.document.editor import Editor
from retouch_gui.workers import Job

_log = logging.getLogger(__name__)

_KEY = "follow_monitor"


class DisplayCommands(CommandGroup):
    def __init__(self, editor: Editor, window: QWidget) -> None:
        super().__init__(editor, window)
        session, may_choose = editor.session, not monitor.system_converts()
        self._follows = (
            editor.preferences.read(_KEY, bool, not session.display_profile) or not may_choose
        )
        self._asked: list[bytes | None] = []  # what the system said last, if it was asked
        self.system = self.action("The &Monitor's", self._follow, checked=lambda: self._follows)
        self.standard = self.action(
            "&sRGB",
            partial(self._use_chosen, None),
            when=lambda: may_choose,
            checked=lambda: not self._follows and not session.display_profile,
        )
        self.own = self.action(
            "&ICC Profile…",
            self._choose,
            when=lambda: may_choose,
            checked=lambda: not self._follows and session.display_profile,
        )
        self.choices = [self.system, self.standard, self.own]

    def watch_monitor(self) -> None:
        """Call once the window is shown. It may be moved, or its monitor calibrated meanwhile."""
        handle = self.window.windowHandle()
        handle.screenChanged.connect(self._ask_system)
        handle.activeChanged.connect(self._ask_system)
        self._ask_system()

    def _follow(self) -> None:
        self._follows, self._asked = True, []
        self._ask_system()

    def _ask_system(self) -> None:
        if not self._follows:
            return
        profile = monitor.monitor_profile(self.window.windowHandle())
        if self._asked != [profile]:
            self._asked = [profile]
            # Ahead of any photo that is about to open, so that it is drawn only once.
            job = Job("monitor", partial(_as_file, profile), self._use_systems, rank=-4)
            self.editor.workers.render.submit(job)

    def _use_systems(self, profile: str | None) -> None:
        if self._follows:
            self.editor.preferences.write(_KEY, True)
            if profile != self.editor.session.display_profile:
                self.editor.session.use_display_profile(profile)

    def _choose(self) -> None:
        def check(path: Path) -> None:
            job = Job("profile", lambda _: _usable(path), self._use_chosen)
            self.editor.workers.disk.submit(job)

        kinds = "Colour profiles (*.icc *.icm *.ICC *.ICM)"
        chosen = None if self._follows else self.editor.session.display_profile
        files.choose_file(self.window, "Display Profile", Path(chosen or Path.home()), kinds, check)

    def _use_chosen(self, profile: str | None) -> None:
        self._follows = False
        self.editor.preferences.write(_KEY, False)
        self.editor.session.use_display_profile(profile)
        self.refresh()


def _usable(path: Path) -> str:
    from engine.photo.display import Display

    Display(path)
    return str(path)


def _as_file(profile: bytes | None, progress: Progress) -> str | None:
    """Workers and the cache of thumbnails know a profile by its path, so that names its content."""
    from engine.storage.atomic import atomic_file

    if profile is None:
        return None
    path = data_folder() / "monitors" / f"{short_hash(profile)}.icc"
    try:
        if not path.is_file():
            with atomic_file(path, overwrite=True) as file:
                file.write(profile)
        return _usable(path)
    except (OSError, RetouchError) as error:
        _log.warning("The preview is in sRGB. %s", error)
        return None
