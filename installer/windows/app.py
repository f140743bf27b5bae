"""Putting the app for Windows together: two small programs, beside a Python of their own."""

import compileall
import json
import re
import runpy
import shutil
import sys
from importlib import metadata
from pathlib import Path
from py_compile import PycInvalidationMode

from installer.icons import render_icons
from installer.notices import copy_shared_texts, package_notice
from installer.project import CODECS, NAME, ROOT
from installer.windows import compiling, parts, pe
from installer.windows.compiling import PYTHON, RECIPES
from installer.windows.parts import WORK, copy_files, files_in

ICONS = WORK / "icons"

_UNUSED_PYTHON = re.compile(
    r"Lib/(site-packages|test|idlelib|tkinter|turtledemo|ensurepip|lib2to3|venv|pydoc_data)/"
    r"|DLLs/(_test|_tkinter|_ctypes_test|_msi|xx|winsound|.*\.ico)|.*/tests?/"
)
_UNUSED_LIBRARIES = re.compile(
    r"PySide6/(?!\w+\.py$|support/|[^/]+\.dll$|Qt(Core|Gui|Widgets|Svg|OpenGL\w*)\.pyd"
    r"|plugins/(platforms/q(windows|offscreen)|iconengines/|imageformats/q(svg|jpeg|ico)))"
    rf"|imagecodecs/(?!_({'|'.join(CODECS)})\.)\w+\.(.*\.)?pyd"
    r"|onnxruntime/(capi/onnxruntime\.dll|tools/|transformers/|quantization/|datasets/)"
    r"|cv2/data/.*\.xml|pyqtgraph/examples/|.*/tests/|.*\.(pyi|lib|a|h|pxd)$"
)
_LOADED_BY_NAME = re.compile(r"plugins/|opencv_videoio_|onnxruntime_providers_|python3\d*\.dll")
_IN_WINDOWS = re.compile(
    r"(api-ms-win-.*|advapi32|authz|bcrypt|bcryptprimitives|comctl32|comdlg32|crypt32|d3d9|d3d11"
    r"|d3d12|dbghelp|dnsapi|dwmapi|dwrite|dxgi|gdi32|icuuc|imm32|iphlpapi|kernel32|mf|mfplat"
    r"|mfreadwrite|mpr|mscms|msimg32|msvcrt|netapi32|ntdll|ole32|oleaut32|propsys|rpcrt4|setupapi"
    r"|shell32|shlwapi|uiautomationcore|user32|userenv|usp10|uxtheme|version|winmm|ws2_32"
    r"|wsock32|wtsapi32|avicap32|ncrypt|psapi|secur32)\.dll"
)
"""What Windows 10 has by itself. Wine has more, so it would not show that one is missing."""


def build_app() -> Path:
    """Return the folder that the archive and the setup program hold."""
    python, libraries = parts.python(), parts.libraries()
    app = WORK / "Retouch"
    shutil.rmtree(app, ignore_errors=True)
    internal, site = app / "_internal", app / "_internal" / "site-packages"
    copy_python(python, internal)
    # With this file Python looks nowhere else, whatever the computer has and its variables say.
    (internal / f"{PYTHON}._pth").write_text("Lib\nDLLs\nsite-packages\n")
    (internal / "python.exe").unlink()  # the setup program uses pythonw.exe
    shutil.copy(RECIPES / "user_path.py", internal)
    copy_files(libraries, _without(_UNUSED_LIBRARIES, files_in(libraries)), site)
    _copy_project(site)
    parts.copy_kernels(site)
    _replace_x265(site)
    _keep_linked_libraries(internal)
    _write_notices(app / "licences", python, internal)
    render_icons(ICONS)
    compiling.compile_launchers(app, ICONS)
    return app


def compile_byte_code(app: Path) -> None:
    """Not checked against the dates of the sources, which an archive does not keep exactly."""
    mode = PycInvalidationMode.UNCHECKED_HASH
    compileall.compile_dir(app, quiet=2, workers=0, invalidation_mode=mode, stripdir=app)


def copy_python(python: Path, target: Path) -> None:
    """Copy it with the libraries that it and the kernels need, but none that Windows 10 has."""
    names = [name for name in files_in(python) if name.parts[0] in ("Lib", "DLLs")]
    copy_files(python, _without(_UNUSED_PYTHON, names), target)
    libraries = [*python.glob("Library/bin/*.dll"), *python.glob("*.dll")]
    for path in (*libraries, *python.glob("python*.exe"), *compiling.openmp_libraries()):
        if not path.name.startswith(("api-ms-win-", "ucrtbase")):
            shutil.copy(path, target)


def copy_metadata(site: Path) -> None:
    project = metadata.distribution(NAME)
    folder = site / f"{NAME.replace('-', '_')}-{project.version}.dist-info"
    folder.mkdir(parents=True)
    (folder / "METADATA").write_text(f"Name: {NAME}\nVersion: {project.version}\n")


def _without(unused: re.Pattern[str], names: list[Path]) -> list[Path]:
    return [name for name in names if not unused.match(name.as_posix())]


def _copy_project(site: Path) -> None:
    """Copy what the wheel would hold."""
    for package in "engine", "retouch_gui":
        copy_files(ROOT, (path.relative_to(ROOT) for path in (ROOT / package).rglob("*.py")), site)
    resources = ROOT / "resources"
    patterns = runpy.run_path(str(ROOT / "setup.py"))["PACKAGE_DATA"]["retouch_resources"]
    files = (path for each in ("*.py", *patterns) for path in resources.glob(each))
    copy_files(resources, (p.relative_to(resources) for p in files), site / "retouch_resources")
    copy_metadata(site)


def _replace_x265(site: Path) -> None:
    """libheif will not load without the GPL encoder, but asks only two functions of it."""
    for encoder in site.glob("libx265*.dll"):
        (heif,) = site.glob("libheif*.dll")
        asked = pe.imports(heif)[encoder.name.lower()]
        (getter,) = (name for name in asked if name != "x265_cleanup")
        source = ROOT / "installer" / "no_x265.c"
        compiling.compile_c(encoder, "-shared", f"-DX265_API_GET={getter}", source)


def _keep_linked_libraries(internal: Path) -> None:
    """Delete the libraries that nothing links to, and exit if one that is linked is missing."""
    libraries = sorted(internal.rglob("*.dll"))
    pending = [*internal.rglob("*.pyd"), *internal.glob("*.exe")]
    pending += [p for p in libraries if _LOADED_BY_NAME.search(p.relative_to(internal).as_posix())]
    needed, missing = set(pending), set()
    while pending:
        for name in pe.imports(pending.pop()):
            found = {path for path in libraries if path.name.lower() == name}
            if not found and not _IN_WINDOWS.fullmatch(name):
                missing.add(name)
            pending += found - needed
            needed |= found
    if missing:
        sys.exit(f"Neither the app nor Windows has {', '.join(sorted(missing))}. See {__file__}.")
    for path in set(libraries) - needed:
        path.unlink()


def _write_notices(folder: Path, python: Path, internal: Path) -> None:
    copy_shared_texts(folder)
    lines, held = [], {path.name for path in internal.glob("*.dll")}
    for record in sorted(python.glob("conda-meta/*.json")):
        package = json.loads(record.read_text("utf-8"))
        if held & {Path(name).name for name in package["files"]}:
            name, texts = package["name"], Path(package["extracted_package_dir"], "info/licenses")
            if name != "libsqlite":  # which is in the public domain, and has no text
                shutil.copytree(texts, folder / "system" / name)
            lines.append(f"{name} {package['version']}: {package['license']}, from conda-forge")
    for name in "gcc-mingw-w64-base", "mingw-w64-common":
        shutil.copy(Path("/usr/share/doc", name, "copyright"), folder / "system" / f"{name}.txt")
        lines.append(f"{name}: see system/, from Debian")
    packages = metadata.distributions(path=[str(parts.libraries())])
    for each in sorted(packages, key=lambda package: package.name.lower()):
        lines.append(package_notice(each, folder / "python"))
    (folder / "CONTENTS.txt").write_text("\n".join(lines) + "\n", "utf-8")
