"""Moving the face boxes and other regions of XMP with the pixels that they mark."""

from contextlib import suppress
from statistics import fmean

from engine.photo.metadata.packets import Property, full_name
from engine.photo.metadata.placement import ExportGeometry

_MWG = "http://www.metadataworkinggroup.com/schemas/regions/"
_MICROSOFT_BOX = "http://ns.microsoft.com/photo/1.2/t/Region#Rectangle"
_IPTC_BOUNDARY = "http://iptc.org/std/Iptc4xmpExt/2008-02-29/RegionBoundary"
_SUBJECT = (full_name("exif:SubjectArea"), full_name("exif:SubjectLocation"))
_ACDSEE = "http://ns.acdsee.com/regions/"
_DIMENSIONS = (_MWG + "AppliedToDimensions", _ACDSEE + "AppliedToDimensions")
_AREAS = (_MWG + "Area", _ACDSEE + "DLYArea", _ACDSEE + "ALGArea")


def follow(found: Property, placement: ExportGeometry) -> bool:
    """Move the property, if it is a region. Return False for one that is cropped away.

    One that makes no sense is left as it is.
    """
    with suppress(KeyError, ValueError, OverflowError):
        if found.name in _DIMENSIONS:
            _put(_fields(found), w=placement.size[0], h=placement.size[1])
        elif found.name in _AREAS:
            return _follow_area(_fields(found), placement)
        elif found.name == _IPTC_BOUNDARY:
            return _follow_boundary(_fields(found), placement)
        elif found.name == _MICROSOFT_BOX:
            if box := _from_corner([*map(float, found.text.split(","))], placement, False):
                found.set(", ".join(map(_written, box)))
            return box is not None
        elif found.name in _SUBJECT:
            moved = placement.subject_area(tuple(int(item.text) for item in found.parts))
            for item, number in zip(found.parts, moved or (), strict=False):
                item.set(str(number))
            return moved is not None
    return True


def _follow_area(fields: dict[str, Property], placement: ExportGeometry) -> bool:
    """The Metadata Working Group gives a centre, and sides or a diameter, as shares."""
    x, y = _numbers(fields, "x", "y")
    width, height = _numbers(fields, "w", "h") if "w" in fields else (0, 0)
    if (box := placement.box(x, y, width, height)) is None:
        return False
    _put(fields, **{name: n for name, n in zip("xywh", box, strict=True) if name in fields})
    if "d" in fields:  # of the shorter side
        shorter = min(placement.source) * placement.scale / min(placement.size)
        _put(fields, d=_numbers(fields, "d")[0] * shorter)
    return True


def _follow_boundary(fields: dict[str, Property], placement: ExportGeometry) -> bool:
    """IPTC gives a box by its corner, a circle or a polygon, in pixels or as shares."""
    in_pixels = fields["rbUnit"].text.strip() == "pixel"
    if "rbW" in fields:
        names = "rbX", "rbY", "rbW", "rbH"
        if box := _from_corner(_numbers(fields, *names), placement, in_pixels):
            _put(fields, **dict(zip(names, box, strict=True)))
        return box is not None
    vertices = fields["rbVertices"].parts if "rbVertices" in fields else []
    points = [_fields(vertex) for vertex in vertices] or [fields]
    places = [_numbers(point, "rbX", "rbY") for point in points]
    for point, place in zip(points, places, strict=True):
        x, y = (placement.pixel if in_pixels else placement.share)(*place)
        _put(point, rbX=x, rbY=y)
    if "rbRx" in fields:  # as a share, the radius is one of the width
        widths = 1 if in_pixels else placement.source[0] / placement.size[0]
        _put(fields, rbRx=_numbers(fields, "rbRx")[0] * placement.scale * widths)
    x, y = map(fmean, zip(*places, strict=True))
    return placement.box(x, y, 0, 0, in_pixels=in_pixels) is not None


def _from_corner(
    box: list[float], placement: ExportGeometry, in_pixels: bool
) -> list[float] | None:
    x, y, width, height = box
    moved = placement.box(x + width / 2, y + height / 2, width, height, in_pixels=in_pixels)
    if moved is None:
        return None
    x, y, width, height = moved
    return [x - width / 2, y - height / 2, width, height]


def _fields(structure: Property) -> dict[str, Property]:
    return {field.local_name: field for field in structure.parts}


def _numbers(fields: dict[str, Property], *names: str) -> list[float]:
    return [float(fields[name].text) for name in names]


def _put(fields: dict[str, Property], **numbers: float) -> None:
    for name, number in numbers.items():
        fields[name].set(_written(number))


def _written(number: float) -> str:
    return f"{number:z.6f}".rstrip("0").rstrip(".")
