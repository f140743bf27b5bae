"""What goes into the app beyond, or short of, what PyInstaller finds by following imports."""

import re
import subprocess
import sys
from pathlib import Path

from PyInstaller.utils.hooks import collect_data_files, collect_submodules, copy_metadata

from installer.elf import linked_libraries
from installer.project import CODECS, NAME, ROOT, WORK

Entry = tuple[str, str, str]
"""PyInstaller's name within the app, source path and kind."""

EXCLUDED_MODULES = [
    *("readline", "_dbm", "_gdbm"),  # GPL, and unused
    *("tkinter", "setuptools", "Cython", "cython", "pyximport", "pip", "pytest"),
    *("onnx", "google", "torch", "scipy", "skimage"),  # for building and training
    *("psd_tools.composite", "PySide6.QtNetwork", "PySide6.QtTest"),
]
_UNUSED = re.compile(
    r"plugins/(platformthemes/libqgtk|egldeviceintegrations|generic|tls|networkinformation)"
    r"|plugins/platforms/libq(eglfs|linuxfb|minimal|vkkhr|vnc)|/translations/|pyqtgraph/examples"
)
_BY_NAME = re.compile(r"/plugins/|libpython|libonnxruntime_providers_shared")
# The system's graphics drivers, font settings and file manager need its own versions of these.
_FROM_THE_SYSTEM = re.compile(
    r"lib(mvec|stdc\+\+|gcc_s|z|zstd|expat|fontconfig|freetype|g(lib|thread)-2\.0|dbus-1"
    r"|X11(-xcb)?|xkbcommon(-x11)?|xcb-(glx|randr|render|shape|shm|sync|xfixes|xkb))\.so"
)


def hidden_imports() -> list[str]:
    """Commands and formats are imported by name, and kernels import what no one can see."""
    ours = collect_submodules("engine") + collect_submodules("retouch_gui")
    codecs = [f"imagecodecs._{codec}" for codec in CODECS]
    return [*ours, *codecs, "retouch_resources", "pyqtgraph", "_libvips", "_cffi_backend"]


def data_files() -> list[tuple[str, str]]:
    return [*collect_data_files("retouch_resources"), *copy_metadata(NAME)]


def pruned(entries: list[Entry]) -> list[Entry]:
    """Drop unused parts of Qt, and then the libraries that only they needed."""
    entries = [entry for entry in entries if not _UNUSED.search(Path(entry[0]).as_posix())]
    if sys.platform != "linux":
        return entries
    entries = list(map(_without_x265, entries))
    libraries = {Path(name).name: source for name, source, kind in entries if kind == "BINARY"}
    # Extensions and plug-ins are loaded by name, as is Python; other libraries only by linking.
    pending = [
        source
        for name, source, kind in entries
        if kind == "EXTENSION" or (kind == "BINARY" and _BY_NAME.search(name))
    ]
    needed = {Path(source).name for source in pending}
    while pending:
        for name in linked_libraries(Path(pending.pop())):
            if name in libraries and name not in needed and not _FROM_THE_SYSTEM.match(name):
                needed.add(name)
                pending.append(libraries[name])
    unneeded = {
        name for name, source in libraries.items() if not {name, Path(source).name} & needed
    }
    return [entry for entry in entries if Path(entry[0]).name not in unneeded]


def _without_x265(entry: Entry) -> Entry:
    """libheif will not load without the GPL encoder, but asks only two functions of it."""
    name, _, kind = entry
    if kind != "BINARY" or not Path(name).name.startswith("libx265"):
        return entry
    stand_in, interface = WORK / Path(name).name, Path(name).suffix[1:]
    options = ["-shared", "-fPIC", "-nostdlib", f"-DX265_API_GET=x265_api_get_{interface}"]
    subprocess.run(["cc", *options, ROOT / "installer" / "no_x265.c", "-o", stand_in], check=True)
    return name, str(stand_in), kind
