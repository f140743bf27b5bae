"""What the installed app must undo before it starts one of the system's programs."""

import os
import sys


def is_frozen_on_linux() -> bool:
    return sys.platform == "linux" and bool(getattr(sys, "frozen", False))


def system_environment() -> dict[str, str]:
    """With the app's own paths, FFmpeg or a file manager would load our libraries for theirs."""
    environment = dict(os.environ)
    if is_frozen_on_linux():
        for variable in "LD_LIBRARY_PATH", "QT_PLUGIN_PATH", "QML2_IMPORT_PATH":
            environment.pop(variable, None)
        if original := environment.get("LD_LIBRARY_PATH_ORIG"):
            environment["LD_LIBRARY_PATH"] = original
    return environment
