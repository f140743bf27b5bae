"""Telling what must not reach a client: the place, and copies of the unretouched picture."""

import binascii
import re

_PLACE = re.compile(
    r"(?i)gps|latitude|longt?itude|altitude|(?<!al)(?<!subject)location|\bgeo(?!met)"
    r"|\b(lat|lon|lng|city|state|province\W?(state)?|country\W?(name|code)?|worldregion|place)$"
)
_PICTURE = re.compile(
    rb"\xff\xd8\xff[\xc0\xc4\xdb\xe0-\xef]\0|\x89PNG\r\n|RIFF....WEBP|GIF8[79]a"
    rb"|\0\0\0.ftyp|\0\0\0\x0cJXL |\A(II\*\0|MM\0\*|\xff\x0a|\xff\xd8\xff)",
    re.DOTALL,
)
_SHORTEST_PICTURE = 200  # characters
_CODED_RUN = re.compile(rf"[A-Za-z0-9+/\r\n]{{{_SHORTEST_PICTURE},}}")


def names_a_place(name: str) -> bool:
    """`name` is that of a property or a text, with or without a prefix as in "exif:GPSLatitude"."""
    return bool(_PLACE.search(name.strip()))


def holds_a_picture(text: str) -> bool:
    """Return whether a picture file is written out in `text`, in Base64 or hexadecimal."""
    for found in _CODED_RUN.finditer(text):
        run = "".join(found[0].split())
        run = run[: len(run) // 4 * 4]
        is_hexadecimal = re.fullmatch("[0-9A-Fa-f]*", run)
        if _PICTURE.search(bytes.fromhex(run) if is_hexadecimal else binascii.a2b_base64(run)):
            return True
    return False
