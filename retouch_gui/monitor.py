"""The colour space in which the system wants a window's pixels.

Windows and X11 convert nothing, and hold each monitor's profile. macOS and Wayland convert for
each monitor, from the space that the window declares; Wayland takes sRGB.
"""

import ctypes
import sys
from contextlib import suppress
from pathlib import Path

from PySide6.QtGui import QColorSpace, QGuiApplication, QSurfaceFormat, QWindow

_LARGEST_PROFILE = 64 * 2**20
_NEAREST_MONITOR = 2  # Windows' own number


def system_converts() -> bool:
    return QGuiApplication.platformName() == "cocoa"


def declare_colour_space(space: QColorSpace.NamedColorSpace) -> None:
    """Say what the windows to come are drawn in. Undeclared, macOS takes it for the monitor's."""
    if system_converts():
        surface = QSurfaceFormat.defaultFormat()
        surface.setColorSpace(QColorSpace(space))
        QSurfaceFormat.setDefaultFormat(surface)


def monitor_profile(window: QWindow) -> bytes | None:
    """Return the ICC profile to draw this window in; None for sRGB."""
    if system_converts():
        return bytes(window.requestedFormat().colorSpace().iccProfile().data()) or None
    platform = QGuiApplication.platformName()
    with suppress(OSError):
        if platform == "xcb":
            return _from_x11(QGuiApplication.screens().index(window.screen()))
        if sys.platform == "win32" and platform == "windows":
            return _from_windows(window.winId())
    return None


def _from_x11(monitor: int) -> bytes | None:
    """Read the root window's property, by the convention "ICC Profiles in X"."""
    x11, pointer, word = ctypes.CDLL("libX11.so.6"), ctypes.c_void_p, ctypes.c_ulong
    x11.XOpenDisplay.restype = pointer
    x11.XInternAtom.restype = x11.XDefaultRootWindow.restype = word
    if not (display := pointer(x11.XOpenDisplay(None))):
        return None
    try:
        name = b"_ICC_PROFILE_%d" % monitor if monitor else b"_ICC_PROFILE"
        if not (atom := x11.XInternAtom(display, name, True)):
            return None
        kind, bits, count, left, content = word(), ctypes.c_int(), word(), word(), pointer()
        x11.XGetWindowProperty(
            *(display, word(x11.XDefaultRootWindow(display)), word(atom)),
            *(word(0), word(_LARGEST_PROFILE // 4), False, word(0)),
            *map(ctypes.byref, (kind, bits, count, left, content)),
        )
        profile = ctypes.string_at(content, count.value) if content and bits.value == 8 else None
        x11.XFree(content)
        return profile or None
    finally:
        x11.XCloseDisplay(display)


if sys.platform == "win32":
    from ctypes import wintypes

    class _MonitorInfo(ctypes.Structure):
        """MONITORINFOEXW"""

        _fields_ = (
            ("size", wintypes.DWORD),
            ("areas", wintypes.RECT * 2),
            ("flags", wintypes.DWORD),
            ("device", wintypes.WCHAR * 32),
        )

    def _from_windows(handle: int) -> bytes | None:
        user, gdi = ctypes.WinDLL("user32"), ctypes.WinDLL("gdi32")
        user.MonitorFromWindow.restype = gdi.CreateDCW.restype = wintypes.HANDLE
        monitor = user.MonitorFromWindow(wintypes.HWND(handle), _NEAREST_MONITOR)
        about = _MonitorInfo(ctypes.sizeof(_MonitorInfo))
        if not user.GetMonitorInfoW(wintypes.HANDLE(monitor), ctypes.byref(about)):
            return None
        if not (context := wintypes.HDC(gdi.CreateDCW("DISPLAY", about.device, None, None))):
            return None
        path = ctypes.create_unicode_buffer(wintypes.MAX_PATH)
        is_known = gdi.GetICMProfileW(context, ctypes.byref(wintypes.DWORD(len(path))), path)
        gdi.DeleteDC(context)
        return Path(path.value).read_bytes() if is_known else None
