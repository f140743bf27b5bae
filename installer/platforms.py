"""Wrapping the frozen app for Linux and macOS. Each function returns the files that it made."""

import os
import platform
import re
import shutil
import subprocess
import sys
import tarfile
from pathlib import Path

from installer.elf import linked_libraries
from installer.icons import SIZES
from installer.project import DIST, NAME, ROOT, SUMMARY, VERSION, WORK
from retouch_gui.system_check import PACKAGES, WAYLAND_PACKAGES, X11_PACKAGES

_RECIPES = ROOT / "installer"
_ICONS = WORK / "icons"
_STEM = f"{NAME}-{VERSION}-{platform.system().lower()}-{platform.machine().lower()}"
_IN_LIBC = re.compile(r"ld-linux|lib(c|m|dl|rt|pthread|util|resolv|mvec)\.so")
_DEBIAN_PACKAGES = {
    **PACKAGES,
    **X11_PACKAGES,
    **WAYLAND_PACKAGES,
    "libexpat.so.1": "libexpat1",
    "libgthread-2.0.so.0": "libglib2.0-0",
    "libgcc_s.so.1": "libgcc-s1",
    "libstdc++.so.6": "libstdc++6",
    "libwayland-egl.so.1": "libwayland-egl1",
    "libxcb.so.1": "libxcb1",
    "libxcb-glx.so.0": "libxcb-glx0",
    "libz.so.1": "zlib1g",
    "libzstd.so.1": "libzstd1",
}


def package_linux(frozen: Path) -> list[Path]:
    app = frozen / "retouch"
    (app / "licences").symlink_to("_internal/licences")
    _desktop_files(app / "share")
    return [_deb(app), _portable(app)]


def _put(source: Path, target: Path) -> None:
    target.parent.mkdir(parents=True, exist_ok=True)
    shutil.copy(source, target)


def _desktop_files(share: Path) -> None:
    _put(_RECIPES / "linux/retouch.desktop", share / "applications/retouch.desktop")
    _put(_ICONS / "retouch.svg", share / "icons/hicolor/scalable/apps/retouch.svg")
    for size in SIZES[:-1]:  # the theme has no folder for the largest
        _put(_ICONS / f"{size}.png", share / f"icons/hicolor/{size}x{size}/apps/retouch.png")


def _portable(app: Path) -> Path:
    def anonymous(entry: tarfile.TarInfo) -> tarfile.TarInfo:
        entry.uid, entry.gid, entry.uname, entry.gname = 0, 0, "", ""
        return entry

    target = DIST / f"{_STEM}.tar.gz"
    with tarfile.open(target, "w:gz", compresslevel=6) as archive:
        archive.add(app, "retouch", filter=anonymous)
        archive.add(_RECIPES / "linux/add-to-menu", "retouch/add-to-menu", filter=anonymous)
    return target


def _deb(app: Path) -> Path:
    tree = WORK / "deb"
    installed = tree / "opt/retouch"
    shutil.copytree(app, installed, symlinks=True, copy_function=os.link)
    (tree / "usr/bin").mkdir(parents=True)
    (installed / "share").rename(tree / "usr/share")
    (tree / "usr/bin/retouch").symlink_to("/opt/retouch/retouch")
    documents = tree / "usr/share/doc" / NAME
    _put(_RECIPES / "licences/README.txt", documents / "copyright")
    (documents / "licences").symlink_to("/opt/retouch/licences")

    (tree / "DEBIAN").mkdir()
    paths = [path for path in (tree, *tree.rglob("*")) if not path.is_symlink()]
    for path in paths:  # whatever the builder's umask
        path.chmod(0o755 if path.stat().st_mode & 0o100 else 0o644)
    architecture = subprocess.check_output(["dpkg", "--print-architecture"], text=True).strip()
    control = {
        "Package": NAME,
        "Version": VERSION,
        "Architecture": architecture,
        "Maintainer": os.environ.get("RETOUCH_MAINTAINER", "The Retouch maintainers"),
        "Section": "graphics",
        "Priority": "optional",
        "Installed-Size": sum(path.stat().st_size for path in paths) // 1024,
        "Depends": ", ".join(_dependencies(app)),
        "Description": f"{SUMMARY}\n Heals lines and blemishes, evens out pigment, and shifts age.",
    }
    (tree / "DEBIAN/control").write_text("".join(f"{k}: {v}\n" for k, v in control.items()))
    target = DIST / f"{NAME}_{VERSION}_{architecture}.deb"
    command = ["dpkg-deb", "--root-owner-group", "-Zxz", "-z1", "--build", str(tree), str(target)]
    subprocess.run(command, check=True, stdout=subprocess.DEVNULL)
    return target


def _dependencies(app: Path) -> list[str]:
    """Return the packages of the libraries that the app links to and does not hold."""
    binaries = [path for path in app.rglob("*.so*") if not path.is_symlink() and path.is_file()]
    held = {path.name for path in app.rglob("*.so*")}
    lacking = {name for binary in binaries for name in linked_libraries(binary)} - held
    lacking = {name for name in lacking if not _IN_LIBC.match(name)}
    if unknown := lacking - _DEBIAN_PACKAGES.keys():
        sys.exit(f"Add the Debian package of {', '.join(sorted(unknown))} to {__file__}.")
    packages = {_DEBIAN_PACKAGES[name] for name in lacking}
    return [f"libc6 (>= {platform.libc_ver()[1]})", *sorted(packages)]


def package_macos(frozen: Path) -> list[Path]:
    volume, target = WORK / "volume", DIST / f"{_STEM}.dmg"
    shutil.copytree(frozen / "Retouch.app", volume / "Retouch.app", symlinks=True)
    (volume / "Applications").symlink_to("/Applications")
    options = ["-volname", "Retouch", "-srcfolder", str(volume), "-format", "UDZO", "-ov"]
    subprocess.run(["hdiutil", "create", *options, str(target)], check=True)
    return [target]
