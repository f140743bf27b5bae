"""What a test may need of the machine. Without it the test skips, and says why."""

import os
import shutil
import sys

import pytest


def lacking(what):
    """Our own CI has everything, so there it is a failure."""
    (pytest.fail if os.environ.get("RETOUCH_TEST_ALL") else pytest.skip)(f"needs {what}")


def program(name):
    return shutil.which(name) or lacking(f"{name}, which is not on the path")


def not_on_windows(reason):
    return pytest.mark.skipif(sys.platform == "win32", reason=f"on Windows, {reason}")


with_libjxl = not_on_windows("JPEG XL is written only in sRGB with 8 bits, and no profile is read")
