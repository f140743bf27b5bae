"""Put a folder on the user's path, or take it off: user_path.py add|remove FOLDER

The setup program runs this, because NSIS would cut a path of over 1024 characters short.
"""

import sys
from contextlib import suppress


def changed(path: str, folder: str, *, adding: bool) -> str:
    def key(entry: str) -> str:
        return entry.rstrip("\\").casefold()

    others = [entry for entry in path.split(";") if key(entry) != key(folder)] if path else []
    return ";".join(others + [folder] * adding)


if sys.platform == "win32" and __name__ == "__main__":
    import winreg

    with winreg.CreateKey(winreg.HKEY_CURRENT_USER, "Environment") as variables:
        path, kind = "", winreg.REG_EXPAND_SZ
        with suppress(FileNotFoundError):
            path, kind = winreg.QueryValueEx(variables, "Path")
        path = changed(path, sys.argv[2], adding=sys.argv[1] == "add")
        winreg.SetValueEx(variables, "Path", 0, kind, path)
