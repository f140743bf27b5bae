"""What a Linux binary links to."""

import re
import subprocess
from pathlib import Path


def linked_libraries(binary: Path) -> list[str]:
    """Return those that it names itself, where ldd would add theirs."""
    headers = subprocess.run(["objdump", "-p", binary], capture_output=True, text=True, check=True)
    return re.findall(r"^\s+NEEDED\s+(\S+)", headers.stdout, re.MULTILINE)
