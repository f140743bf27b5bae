"""What Linux lacks for a window. Qt itself would abort, and name at most one library."""

import ctypes
import os
import sys

PACKAGES = {
    "libEGL.so.1": "libegl1",
    "libGL.so.1": "libgl1",
    "libdbus-1.so.3": "libdbus-1-3",
    "libfontconfig.so.1": "libfontconfig1",
    "libfreetype.so.6": "libfreetype6",
    "libglib-2.0.so.0": "libglib2.0-0",
    "libX11.so.6": "libx11-6",
    "libxkbcommon.so.0": "libxkbcommon0",
}
"""The Debian and Ubuntu package of each library that Qt always loads."""

X11_PACKAGES = {
    "libX11-xcb.so.1": "libx11-xcb1",
    "libxcb-cursor.so.0": "libxcb-cursor0",
    "libxcb-icccm.so.4": "libxcb-icccm4",
    "libxcb-image.so.0": "libxcb-image0",
    "libxcb-keysyms.so.1": "libxcb-keysyms1",
    "libxcb-randr.so.0": "libxcb-randr0",
    "libxcb-render-util.so.0": "libxcb-render-util0",
    "libxcb-render.so.0": "libxcb-render0",
    "libxcb-shape.so.0": "libxcb-shape0",
    "libxcb-shm.so.0": "libxcb-shm0",
    "libxcb-sync.so.1": "libxcb-sync1",
    "libxcb-util.so.1": "libxcb-util1",
    "libxcb-xfixes.so.0": "libxcb-xfixes0",
    "libxcb-xkb.so.1": "libxcb-xkb1",
    "libxkbcommon-x11.so.0": "libxkbcommon-x11-0",
}
WAYLAND_PACKAGES = {
    "libwayland-client.so.0": "libwayland-client0",
    "libwayland-cursor.so.0": "libwayland-cursor0",
}


def missing(packages: dict[str, str]) -> dict[str, str]:
    return {library: package for library, package in packages.items() if not _loads(library)}


def _loads(library: str) -> bool:
    try:
        ctypes.CDLL(library)
    except OSError:
        return False
    return True


def why_no_window() -> str | None:
    """Return what is missing and how to get it, or None if Qt should start."""
    if sys.platform != "linux":
        return None
    usual = "wayland" if os.environ.get("WAYLAND_DISPLAY") else "xcb"
    platform = os.environ.get("QT_QPA_PLATFORM") or usual
    if platform == "xcb" and not os.environ.get("DISPLAY"):
        return "The window needs a display, and DISPLAY is not set. `retouch apply` needs none."
    own = X11_PACKAGES if platform == "xcb" else WAYLAND_PACKAGES if platform == "wayland" else {}
    if lacking := missing(PACKAGES | own):
        return (
            f"The window needs these system libraries: {', '.join(lacking)}. "
            f"On Debian or Ubuntu: sudo apt-get install {' '.join(lacking.values())}"
        )
    if platform == "xcb" and not _display_answers():
        return f"The window cannot connect to the display {os.environ['DISPLAY']}."
    return None


def _display_answers() -> bool:
    xcb = ctypes.CDLL("libxcb.so.1")
    xcb.xcb_connect.restype = ctypes.c_void_p
    connection = ctypes.c_void_p(xcb.xcb_connect(None, None))
    if xcb.xcb_connection_has_error(connection):
        xcb.xcb_disconnect(connection)
        return False
    # Left open: a server whose only client leaves starts afresh, and would turn Qt away.
    return True


if __name__ == "__main__":  # for the set-up script: the packages to install
    print(*missing(PACKAGES | X11_PACKAGES | WAYLAND_PACKAGES).values())
