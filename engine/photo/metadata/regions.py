"""Moving the face boxes and other regions of XMP with the pixels that they mark."""

from contextlib import suppress

from engine.photo.metadata.packets import Property, full_name
from engine.photo.metadata.placement import Placement

_MWG = "http://www.metadataworkinggroup.com/schemas/regions/"
_MICROSOFT_BOX = "http://ns.microsoft.com/photo/1.2/t/Region#Rectangle"
_IPTC_BOUNDARY = "http://iptc.org/std/Iptc4xmpExt/2008-02-29/RegionBoundary"
_SUBJECT = (full_name("exif:SubjectArea"), full_name("exif:SubjectLocation"))


def follow(found: Property, placement: Placement) -> None:
    """Move the property, if it is a region. One that makes no sense is left as it is."""
    with suppress(KeyError, ValueError, OverflowError):
        if found.name == _MWG + "AppliedToDimensions":
            _put(_fields(found), w=placement.size[0], h=placement.size[1])
        elif found.name == _MWG + "Area":
            _follow_area(_fields(found), placement)
        elif found.name == _IPTC_BOUNDARY:
            _follow_boundary(_fields(found), placement)
        elif found.name == _MICROSOFT_BOX:
            x, y, width, height = map(float, found.text.split(","))
            found.set(", ".join(map(_written, _box(x, y, width, height, placement, False))))
        elif found.name in _SUBJECT:
            moved = placement.subject_area(tuple(int(item.text) for item in found.parts))
            for item, number in zip(found.parts, moved, strict=True):
                item.set(str(number))


def _follow_area(fields: dict[str, Property], placement: Placement) -> None:
    """The Metadata Working Group gives a centre and sides, as shares."""
    x, y = placement.share(*_numbers(fields, "x", "y"))
    _put(fields, x=x, y=y)
    width, height = placement.sides(*_numbers(fields, "w", "h"))
    _put(fields, w=width, h=height)


def _follow_boundary(fields: dict[str, Property], placement: Placement) -> None:
    """IPTC gives a box by its corner, a circle or a polygon, in pixels or as shares."""
    in_pixels = fields["rbUnit"].text.strip() == "pixel"
    if "rbW" in fields:
        x, y, width, height = _numbers(fields, "rbX", "rbY", "rbW", "rbH")
        x, y, width, height = _box(x, y, width, height, placement, in_pixels)
        _put(fields, rbX=x, rbY=y, rbW=width, rbH=height)
        return
    vertices = fields["rbVertices"].parts if "rbVertices" in fields else []
    for point in [_fields(vertex) for vertex in vertices] or [fields]:
        x, y = (placement.pixel if in_pixels else placement.share)(*_numbers(point, "rbX", "rbY"))
        _put(point, rbX=x, rbY=y)
    # As a share, the radius is one of the width.
    widths = placement.sides(*placement.full_size)[0] / placement.full_size[0]
    _put(fields, rbRx=_numbers(fields, "rbRx")[0] * (placement.scale if in_pixels else widths))


def _box(
    x: float, y: float, width: float, height: float, placement: Placement, in_pixels: bool
) -> tuple[float, float, float, float]:
    move = placement.pixel if in_pixels else placement.share
    xs, ys = zip(move(x, y), move(x + width, y + height), strict=True)
    return min(xs), min(ys), max(xs) - min(xs), max(ys) - min(ys)


def _fields(structure: Property) -> dict[str, Property]:
    return {field.local_name: field for field in structure.parts}


def _numbers(fields: dict[str, Property], *names: str) -> list[float]:
    return [float(fields[name].text) for name in names]


def _put(fields: dict[str, Property], **numbers: float) -> None:
    for name, number in numbers.items():
        fields[name].set(_written(number))


def _written(number: float) -> str:
    return f"{number:.6f}".rstrip("0").rstrip(".")
