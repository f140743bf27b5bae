"""PyInstaller's recipe for Linux and macOS. installer.package runs it."""

import sys

from PyInstaller.building.api import COLLECT, EXE, PYZ
from PyInstaller.building.build_main import Analysis
from PyInstaller.building.datastruct import Tree
from PyInstaller.building.osx import BUNDLE

from installer import contents
from installer.interpreters import OLDEST_MACOS
from installer.notices import write_notices
from installer.project import VERSION, WORK

analysis = Analysis(
    [str(WORK / "entry.py")],
    hiddenimports=contents.hidden_imports(),
    datas=contents.data_files(),
    excludes=contents.EXCLUDED_MODULES,
)
files = contents.pruned(analysis.binaries + analysis.datas)
write_notices(
    WORK / "licences", (entry[1] for entry in files + analysis.pure + analysis.scripts if entry[1])
)
files += Tree(str(WORK / "licences"), prefix="licences")
program = EXE(
    PYZ(analysis.pure),
    analysis.scripts,
    exclude_binaries=True,
    name="retouch",
    console=sys.platform != "darwin",
)
app = COLLECT(program, files, name="retouch")

if sys.platform == "darwin":
    BUNDLE(
        app,
        name="Retouch.app",
        icon=str(WORK / "icons" / "retouch.icns"),
        bundle_identifier="app.skin-retouch.retouch",
        version=VERSION,
        info_plist={
            "LSMinimumSystemVersion": f"{OLDEST_MACOS[0]}.0",
            "NSCameraUsageDescription": "retouch video shows the camera's picture retouched.",
            "CFBundleDocumentTypes": [
                {
                    "CFBundleTypeName": "Photo",
                    "CFBundleTypeRole": "Editor",
                    "LSHandlerRank": "Alternate",
                    "LSItemContentTypes": [
                        *("public.jpeg", "public.png", "public.tiff", "org.webmproject.webp"),
                        *("public.heic", "public.heif", "public.camera-raw-image"),
                        *("public.avif", "public.jpeg-xl", "com.microsoft.bmp"),
                        *("com.compuserve.gif", "com.adobe.photoshop-image"),
                    ],
                }
            ],
        },
    )
