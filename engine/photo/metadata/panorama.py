"""Keeping Google's Photo Sphere tags true of a resized or cropped panorama."""

from contextlib import suppress

from engine.photo.metadata.packets import Property
from engine.photo.metadata.placement import ExportGeometry
from engine.recipe import Frame

NAMESPACE = "http://ns.google.com/photos/1.0/panorama/"
_AXES = (("Width", "Left"), ("Height", "Top"))


def is_broken_by(frame: Frame) -> bool:
    """A turned or mirrored picture is no longer the projection that the tags describe."""
    return bool(frame.turns or frame.angle or frame.mirrored)


def follow(properties: list[Property], placement: ExportGeometry) -> None:
    """The tags place the upright picture in a whole sphere, in pixels of its own scale."""
    tags = {each.local_name: each for each in properties if each.name.startswith(NAMESPACE)}
    framing = placement.framing
    if framing.is_whole and placement.shown == framing.size:
        return
    for axis, (side, edge) in enumerate(_AXES):
        with suppress(KeyError, ValueError, ArithmeticError):  # senseless ones stay as they are
            own = f"CroppedAreaImage{side}Pixels"
            # An earlier program may have resized the picture, and left the tags.
            unit = framing.source[axis] / float(tags[own].text) if own in tags else 1
            zoom, cut = placement.shown[axis] / framing.size[axis], framing.rectangle[0][axis]
            old = {
                name: unit * float(tags[name].text) for name in _names(side, edge) if name in tags
            }
            start = old.get(f"LargestValidInteriorRect{edge}", 0) - cut
            end = min(start + old.get(f"LargestValidInteriorRect{side}", 0), framing.size[axis])
            new = (
                framing.size[axis],
                old.get(f"FullPano{side}Pixels", 0),
                old.get(f"CroppedArea{edge}Pixels", 0) + cut,
                max(start, 0),
                max(end - max(start, 0), 0),
            )
            texts = [str(round(float(value * zoom))) for value in new]
            for name, text in zip(_names(side, edge), texts, strict=True):
                if name in tags:
                    tags[name].set(text)


def _names(side: str, edge: str) -> tuple[str, ...]:
    return (
        f"CroppedAreaImage{side}Pixels",
        f"FullPano{side}Pixels",
        f"CroppedArea{edge}Pixels",
        f"LargestValidInteriorRect{edge}",
        f"LargestValidInteriorRect{side}",
    )
