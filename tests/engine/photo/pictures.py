"""Synthetic pictures, and files made of them by libraries other than our writers."""

import io
import struct

import numpy as np
import pyvips
import tifffile
from PIL import ExifTags, Image, ImageCms

from engine.photo.colour import SRGB
from engine.photo.display import Display
from engine.photo.export import export
from engine.photo.export_options import ExportOptions
from engine.photo.icc import profile_of
from engine.photo.metadata.packets import NAMESPACES, RDF
from engine.photo.reading import read_photo
from engine.photo.samples import white
from engine.photo.spaces import light_to_lab

XMP = (
    '<x:xmpmeta xmlns:x="adobe:ns:meta/">'
    '<rdf:RDF xmlns:rdf="http://www.w3.org/1999/02/22-rdf-syntax-ns#">'
    '<rdf:Description rdf:about="" xmlns:xmp="http://ns.adobe.com/xap/1.0/"'
    ' xmlns:tiff="http://ns.adobe.com/tiff/1.0/" xmlns:exif="http://ns.adobe.com/exif/1.0/"'
    ' xmlns:photoshop="http://ns.adobe.com/photoshop/1.0/"'
    ' xmp:Rating="4" tiff:Orientation="6" exif:GPSLatitude="43,28.04N">'
    "<xmp:Label>Élue 選</xmp:Label><photoshop:City>Arezzo</photoshop:City>"
    "<xmp:Thumbnails>stale-preview</xmp:Thumbnails>"
    "</rdf:Description></rdf:RDF></x:xmpmeta>"
).encode()
PREVIEW = b"\xff\xd8\xff\xdb stale-preview \xff\xd9"


def noise(dtype=np.uint8, channels=3, shape=(37, 53)):
    values = np.random.default_rng(0).random((*shape, channels)) * white(dtype)
    return values.astype(dtype)


def smooth(dtype=np.uint8, shape=(48, 64)):
    """Skin-like colours that every space holds, and lossy formats keep well."""
    y, x = np.meshgrid(*(np.linspace(0, 1, side) for side in shape), indexing="ij")
    colours = np.dstack([0.55 + 0.3 * x, 0.4 + 0.2 * y, 0.35 + 0.15 * x * y])
    return (colours * white(dtype)).astype(dtype)


def darkened(pixels):
    """Return a stand-in for a retouch, and where it is."""
    where = np.zeros(pixels.shape[:2], bool)
    where[10:20, 15:30] = True
    edited = pixels.copy()
    edited[where] = pixels[where] * 0.9
    return edited, where


def shown(photo):
    return Display().convert(photo.pixels, photo.space).astype(int)


def converted(source, target, **options):
    photo = read_photo(source)
    export(photo, photo.pixels, target, ExportOptions(**options))
    return target


def through_lcms(pixels, source, target=None):
    """Convert 8-bit RGB between profiles with Pillow's LittleCMS. The default target is sRGB."""
    profiles = [
        io.BytesIO(icc) if icc else ImageCms.createProfile("sRGB") for icc in (source, target)
    ]
    result = ImageCms.profileToProfile(
        Image.fromarray(pixels), *profiles, renderingIntent=1, flags=ImageCms.Flags.NOOPTIMIZE
    )
    return np.asarray(result).astype(int)


def by_vips(path):
    return np.atleast_3d(pyvips.Image.new_from_buffer(path.read_bytes(), "").numpy())


def table_profile(side=17):
    """Return an RGB profile made only of a table: sRGB with red and green exchanged."""
    axis = np.linspace(0, 1, side, dtype=np.float32)
    nodes = np.stack(np.meshgrid(axis, axis, axis, indexing="ij"), -1).reshape(1, -1, 3)
    lab = light_to_lab(SRGB.light(nodes[..., [1, 0, 2]].copy()))
    table = np.rint(np.add(lab, [0, 128, 128]) * [652.8, 256, 256]).astype(">u2").tobytes()
    ends = struct.pack(">6H", *[0, 65535] * 3)
    identity = (np.eye(3) * 65536).astype(">i4").tobytes()
    tag = b"mft2" + struct.pack(">4xBBBx", 3, 3, side) + identity + struct.pack(">HH", 2, 2)
    tag += ends + table + ends
    header = profile_of(SRGB, "rgb")[4:128].replace(b"mntrRGB XYZ ", b"scnrRGB Lab ")
    body = header + struct.pack(">I4sII", 1, b"A2B0", 144, len(tag)) + tag
    return struct.pack(">I", len(body) + 4) + body


def with_segment(jpeg, marker, content):
    return jpeg[:2] + struct.pack(">BBH", 0xFF, marker, len(content) + 2) + content + jpeg[2:]


def camera_jpeg(path):
    """Write a sideways JPEG with every kind of metadata, a place and stale previews."""
    exif = Image.Exif()
    exif[ExifTags.Base.Make] = "Maker"
    exif[ExifTags.Base.Orientation] = 6
    exif[ExifTags.IFD.Exif] = {
        ExifTags.Base.DateTimeOriginal: "2024:05:17 10:00:00",
        ExifTags.Base.LensModel: "85mm f/1.4",
        ExifTags.Base.MakerNote: b"private notes " + PREVIEW,
    }
    exif[ExifTags.IFD.GPSInfo] = {1: "N", 2: (43.0, 28.0, 2.0)}
    file = io.BytesIO()
    Image.fromarray(smooth()).save(
        file, "JPEG", exif=exif.tobytes() + PREVIEW, xmp=XMP, dpi=(300, 300), comment="A remark"
    )
    iptc = b"".join(
        struct.pack(">BBBH", 0x1C, 2, number, len(value)) + value
        for number, value in ((116, b"All <rights> & more"), (90, b"Arezzo"), (202, PREVIEW))
    )
    block = b"Photoshop 3.0\0" + b"8BIM\4\4\0\0"
    block += struct.pack(">I", len(iptc)) + iptc + bytes(len(iptc) % 2)
    path.write_bytes(with_segment(file.getvalue(), 0xED, block))
    return path


def dng(path, samples, tags=(), *, colour=True, **options):
    """Write a mosaic, or linear RGB, from a camera whose primaries are those of sRGB."""
    to_camera = (32406, -15372, -4986, -9689, 18758, 415, 557, -2040, 10570)
    tags = [*tags, (271, "s", 0, "Maker"), (50706, "B", 4, (1, 4, 0, 0))]
    if colour:
        matrix = [number for above in to_camera for number in (above, 10000)]
        tags += [(50721, "2i", 9, matrix), (50728, "2I", 3, (1,) * 6)]
    if options.setdefault("photometric", 34892 if samples.ndim == 3 else 32803) == 32803:
        tags += [(33421, "H", 2, (2, 2)), (33422, "B", 4, (0, 1, 1, 2))]
    tifffile.imwrite(path, samples, extratags=tags, metadata=None, **options)
    return path


def packet(body="", **namespaces):
    """Return XMP with these properties."""
    declared = " ".join(f'xmlns:{name}="{uri}"' for name, uri in (NAMESPACES | namespaces).items())
    return (
        f'<x:xmpmeta xmlns:x="adobe:ns:meta/"><rdf:RDF xmlns:rdf="{RDF}" {declared}>'
        f'<rdf:Description rdf:about="">{body}</rdf:Description></rdf:RDF></x:xmpmeta>'
    ).encode()


def saved(path, pixels=None, **options):
    """Write a picture with Pillow."""
    Image.fromarray(smooth() if pixels is None else pixels).save(path, **options)
    return path
