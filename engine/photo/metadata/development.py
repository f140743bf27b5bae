"""What a raw converter's settings ask for. Retouch cannot render them, so it names them."""

import re
from collections.abc import Iterator

from engine.photo.metadata import packets
from engine.photo.metadata.packets import Property

_CAMERA_RAW = "http://ns.adobe.com/camera-raw-settings/1.0/"
_DARKTABLE = "http://darktable.sf.net/"
_CROP, _TURN, _EXPOSURE, _WHITE = "crop", "straightening", "exposure", "white balance"
_SHADING, _LENS, _TONE = "vignette (lens shading)", "lens corrections", "tone and colour"
_LOCAL = "local edits"
_ADOBE_SETTINGS = {
    _CROP: "HasCrop",
    _TURN: r"CropAngle|Perspective(Upright|Rotate|Vertical|Horizontal)",
    _EXPOSURE: r"Exposure(2012)?",
    _WHITE: r"WhiteBalance|Incremental(Temperature|Tint)",
    _SHADING: r"(PostCrop)?VignetteAmount",
    _LENS: r"LensProfileEnable|LensManualDistortionAmount",
    _TONE: r"(Contrast|Highlights|Shadows|Whites|Blacks|Clarity)2012|Texture|Dehaze|Vibrance"
    r"|Saturation|ConvertToGrayscale|(Hue|Saturation|Luminance)Adjustment\w+",
    _LOCAL: r"\w+BasedCorrections|Retouch(Areas|Info)",
}
_DARKTABLE_MODULES = {
    **dict.fromkeys(("crop", "clipping"), _CROP),
    **dict.fromkeys(("retouch", "spots", "liquify"), _LOCAL),
    **dict.fromkeys(("temperature", "channelmixerrgb"), _WHITE),
    **{"ashift": _TURN, "exposure": _EXPOSURE, "vignette": _SHADING, "lens": _LENS},
    "flip": "turn (orientation)",
}
_NEUTRAL = re.compile(r"(?i)[-+]?0*\.?0*|false|as shot")
_AS_THE_FILE_SAYS = "ffffffff"  # darktable's flip, until the user turns the photo


def settings_in(packet: bytes, *, history: bool) -> list[str]:
    """Return the names of the settings that would change the picture.

    darktable writes its `history` into its exports too, and does not say that it is applied.
    """
    document = packets.parse(packet)
    found = {each.name: each for each in packets.top_level(document)} if document else {}
    names = [*_of_adobe(found), *(_of_darktable(found) if history else ())]
    return list(dict.fromkeys(names))


def _of_adobe(found: dict[str, Property]) -> Iterator[str]:
    texts = {
        each.local_name: each.texts for name, each in found.items() if name.startswith(_CAMERA_RAW)
    }
    if "".join(texts.get("AlreadyApplied", ())).lower() == "true":
        return
    if "WhiteBalance" not in texts and "Temperature" in texts:
        texts["WhiteBalance"] = ["Custom"]
    moved = [name for name, values in texts.items() if not all(map(_NEUTRAL.fullmatch, values))]
    for setting, pattern in _ADOBE_SETTINGS.items():
        if any(re.fullmatch(pattern, name) for name in moved):
            yield setting


def _of_darktable(found: dict[str, Property]) -> Iterator[str]:
    history, end = (found.get(_DARKTABLE + name) for name in ("history", "history_end"))
    steps = (
        [{f.local_name: f.text for f in step.parts} for step in history.parts] if history else []
    )
    undone_from = int(end.text) if end and end.text.isdecimal() and len(end.text) < 9 else None
    latest = {step.get("operation", ""): step for step in steps[:undone_from]}
    for module, step in latest.items():
        is_on = step.get("enabled") == "1" and step.get("params") != _AS_THE_FILE_SAYS
        if is_on and module in _DARKTABLE_MODULES:
            yield _DARKTABLE_MODULES[module]
