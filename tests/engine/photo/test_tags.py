"""Metadata stays true of the export, and what is left out is said."""

import base64
import io
import re
import struct

import numpy as np
import pytest
import tifffile
from PIL import Image, PngImagePlugin

from engine.photo.export import export
from engine.photo.export_options import ExportOptions
from engine.photo.facts import read_mark, read_metadata, read_rating
from engine.photo.formats.boxes import box
from engine.photo.formats.items import Item, ItemProperty, read_container, write_container
from engine.photo.metadata.packets import texts_of
from engine.photo.metadata.photoshop import Resource, resource_block
from engine.photo.reading import read_photo
from tests.engine.photo.pictures import (
    camera_jpeg,
    converted,
    dng,
    noise,
    packet,
    saved,
    smooth,
    with_segment,
)

SUFFIXES = ["jpg", "png", "tif", "webp", "avif", "jxl", "psd"]
GOOGLE = "http://ns.google.com/photos/1.0/"
RIGHTS = '<dc:rights><rdf:Alt><rdf:li xml:lang="x-default">{}</rdf:li></rdf:Alt></dc:rights>'


def notices_of(source, target, **options):
    photo = read_photo(source)
    return " ".join(export(photo, photo.pixels, target, ExportOptions(**options)))


def rated(stars, more=""):
    return packet(f"<xmp:Rating>{stars}</xmp:Rating>{more}")


@pytest.mark.parametrize("name", ["a.xmp", "a.dng.xmp", "a.XMP"])
def test_descriptive_fields_come_from_the_file_beside(tmp_path, name):
    source = dng(tmp_path / "a.dng", smooth(np.uint16), [(33432, "s", 0, "In camera")])
    fields = RIGHTS.format("© Studio") + "<crs:Exposure>1</crs:Exposure>"
    fields += "<xmp:Rating>5</xmp:Rating><exif:GPSLatitude>1,2N</exif:GPSLatitude>"
    (tmp_path / name).write_bytes(
        packet(fields, crs="http://ns.adobe.com/camera-raw-settings/1.0/")
    )
    result = converted(source, tmp_path / "b.jpg", metadata="no-location")
    assert texts_of(read_metadata(result).xmp, "dc:rights") == ["© Studio"]
    assert (read_rating(source), read_rating(result)) == (5, 5)
    assert not re.search(b"In camera|Exposure|GPS", result.read_bytes())


def test_a_rating_from_beside_leaves_no_other_and_hides_no_damage(tmp_path):
    windows = packet("<w:Rating>99</w:Rating>", w="http://ns.microsoft.com/photo/1.0/")
    (tmp_path / "a.xmp").write_bytes(packet("<xmp:Rating>2</xmp:Rating>"))
    for own, is_damaged in ((windows, False), (windows[:-9], True)):
        Image.fromarray(smooth()).save(source := tmp_path / "a.jpg", xmp=own)
        notices = notices_of(source, target := tmp_path / "b.jpg", overwrite=True)
        assert ("damaged" in notices, read_rating(target)) == (is_damaged, 2)
        assert b"microsoft" not in read_metadata(target).xmp


def test_the_nearest_rating_wins_and_a_damaged_file_is_named(tmp_path):
    source = camera_jpeg(tmp_path / "a.jpg")
    others = "<photoshop:SidecarForExtension>NEF</photoshop:SidecarForExtension>"
    for name, content, stars in [
        ("a.xmp", rated(1, others), 4),
        ("a.xmp", rated("2.0"), 2),
        ("a.jpg.xmp", rated(-1), -1),
        ("a.jpg.xmp", b"<broken", 2),
    ]:
        (tmp_path / name).write_bytes(content)
        assert read_rating(source) == stars
    assert "a.jpg.xmp: it is not XMP" in notices_of(source, tmp_path / "b.jpg")
    assert read_metadata(tmp_path / "b.jpg").xmp.count(b"Rating") == 2  # its start and end
    (tmp_path / "link.jpg").symlink_to(source)
    assert (read_rating(tmp_path / "link.jpg"), read_rating(tmp_path / "gone.jpg")) == (2, 0)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_mark_is_found_again_and_never_inherited(tmp_path, suffix):
    photo, target = read_photo(camera_jpeg(tmp_path / "a.jpg")), tmp_path / f"b.{suffix}"
    export(photo, photo.pixels, target, ExportOptions(metadata="none"), mark="<a> & é")
    assert read_mark(target) == "<a> & é"
    assert read_mark(converted(target, tmp_path / "c.jpg")) is None


def test_no_location_reaches_a_pngs_texts(tmp_path):
    texts = PngImagePlugin.PngInfo()
    for key in ("xmp:GPSLatitude", "photoshop:City", "Iptc4xmpCore:Location", "Location", "City"):
        texts.add_text(key, "Louvre")
    texts.add_text("Author", "Studio")
    source = saved(tmp_path / "a.png", pnginfo=texts)
    assert len(read_metadata(converted(source, tmp_path / "b.png")).texts) == 6
    result = converted(source, tmp_path / "c.png", metadata="no-location")
    assert read_metadata(result).texts == (("Author", "Studio"),)


@pytest.mark.parametrize("code", [base64.b64encode, base64.encodebytes, base64.b16encode])
@pytest.mark.parametrize("kind", ["JPEG", "PNG", "WEBP"])
def test_a_picture_hidden_under_any_name_is_dropped(tmp_path, code, kind):
    hidden = code(saved(io.BytesIO(), noise(), format=kind).getvalue()).decode()
    xmp = packet(f"<new:Kept>yes</new:Kept><new:Input>{hidden}</new:Input>", new="urn:new/")
    source = saved(tmp_path / "a.jpg", xmp=xmp, comment=hidden)
    assert "unretouched copy" in notices_of(source, tmp_path / "b.jpg")
    written = (tmp_path / "b.jpg").read_bytes()
    assert b">yes<" in written
    assert hidden[:60].encode() not in written


def test_only_the_largest_values_move_to_extended_xmp(tmp_path):
    history = f"<photoshop:History>{'step ' * 20000}</photoshop:History>"
    source = saved(tmp_path / "a.webp", xmp=rated(5, history + RIGHTS.format("Studio")))
    with Image.open(result := converted(source, tmp_path / "b.jpg")) as standard:
        assert texts_of(standard.info["xmp"], "dc:rights") == ["Studio"]
        assert texts_of(standard.info["xmp"], "photoshop:History") == []
    assert len(texts_of(read_metadata(result).xmp, "photoshop:History")[0]) == 99999


@pytest.mark.parametrize("orientation", range(1, 9))
def test_boxes_and_paths_follow_turns_and_resizes(tmp_path, orientation):
    pixels = np.zeros((80, 160, 3), np.uint8)
    pixels[8:24, 16:48] = 255
    regions = packet(
        '<rs:Area area:x="0.2" area:y="0.2" area:w="0.2" area:h="0.2"/>'
        "<mp:Rectangle>0.1, 0.1, 0.2, 0.2</mp:Rectangle>"
        '<ext:RegionBoundary ext:rbUnit="pixel"'
        ' ext:rbX="16" ext:rbY="8" ext:rbW="32" ext:rbH="16"/>',
        rs="http://www.metadataworkinggroup.com/schemas/regions/",
        area="http://ns.adobe.com/xmp/sType/Area#",
        mp="http://ns.microsoft.com/photo/1.2/t/Region#",
        ext="http://iptc.org/std/Iptc4xmpExt/2008-02-29/",
    )
    exif = Image.Exif()
    exif[274], exif[0x8769] = orientation, {37396: (32, 16, 32, 16)}
    source = saved(tmp_path / "a.jpg", pixels, exif=exif, xmp=regions)
    knot = Resource(2000, struct.pack(">H6i", 1, *[2**24 // 5] * 6))
    photoshop = b"Photoshop 3.0\0" + resource_block({}, (knot,))
    source.write_bytes(with_segment(source.read_bytes(), 0xED, photoshop))

    result = read_photo(converted(source, tmp_path / "b.tif", long_edge=80))
    size = np.array(result.pixels.shape[1::-1])
    lit = np.argwhere(result.pixels[..., 0] > 128)[:, ::-1]
    corner, sides = lit.min(0), np.ptp(lit, axis=0) + 1
    centre = corner + sides / 2

    def numbers(pattern):
        return [float(n) for n in re.findall(pattern, result.metadata.xmp.decode())]

    assert result.metadata.exif.root.children[0x8769].numbers(37396) == (*centre, *sides)
    assert numbers(r'area:\w="(.*?)"') == pytest.approx([*centre / size, *sides / size])
    assert numbers(r"([\d.]+)(?:, |</mp)") == pytest.approx([*corner / size, *sides / size])
    assert numbers(r'rb[XYWH]="(.*?)"') == pytest.approx([*corner, *sides])
    y, x = struct.unpack_from(">2x2i", result.metadata.resources[0].data)
    assert np.divide((x, y), 2**24) == pytest.approx(centre / size, abs=1e-6)


@pytest.mark.parametrize("suffix", SUFFIXES)
def test_a_clipping_path_and_the_copyright_flag_are_kept_or_named(tmp_path, suffix):
    kept = (Resource(2000, bytes(26), b"Cut"), Resource(2999, b"\3Cut"), Resource(1034, b"\1"))
    block = resource_block({1036: b"a preview"}, kept)
    tifffile.imwrite(tmp_path / "a.tif", smooth(), extratags=[(34377, "B", len(block), block)])
    notices = notices_of(tmp_path / "a.tif", target := tmp_path / f"b.{suffix}")
    if suffix in ("webp", "avif", "jxl"):
        assert "paths" in notices
        assert texts_of(read_metadata(target).xmp, "xmpRights:Marked") == ["True"]
    else:
        assert (read_metadata(target).resources, notices) == (kept, "")


@pytest.mark.parametrize("encoding", ["cp1252", "utf-8"])
def test_iptc_text_keeps_its_quotes_and_euros(tmp_path, encoding):
    caption = "Today’s “pick” – €5"
    record = struct.pack(">BBBH", 0x1C, 2, 120, len(caption.encode(encoding)))
    block = b"Photoshop 3.0\0" + resource_block({1028: record + caption.encode(encoding)})
    source = saved(tmp_path / "a.jpg")
    source.write_bytes(with_segment(source.read_bytes(), 0xED, block))
    result = read_metadata(converted(source, tmp_path / "b.webp"))
    assert texts_of(result.xmp, "dc:description") == [caption]


@pytest.mark.parametrize(
    "name, namespace, word",
    [
        ("Version", "http://ns.adobe.com/hdr-gain-map/1.0/", "gain map"),
        ("provenance", "http://purl.org/dc/terms/", "credentials"),
        ("MotionPhoto", f"{GOOGLE}camera/", "motion"),
        ("Near", f"{GOOGLE}depthmap/", "depth map"),
    ],
)
def test_no_tag_points_at_what_is_left_out(tmp_path, name, namespace, word):
    source = saved(tmp_path / "a.jpg", xmp=packet(f"<p:{name}>1</p:{name}>", p=namespace))
    assert word in notices_of(source, tmp_path / "b.jpg")
    assert namespace.encode() not in (tmp_path / "b.jpg").read_bytes()


@pytest.mark.parametrize(
    "kind, role, word",
    [
        (b"hvc1", b"urn:com:apple:photo:2020:aux:hdrgainmap", "gain map"),
        (b"hvc1", b"urn:mpeg:hevc:2015:auxid:2", "depth map"),
        (b"tmap", b"", "gain map"),
    ],
)
def test_a_phones_extra_items_are_named(tmp_path, kind, role, word):
    with saved(tmp_path / "a.avif").open("rb") as file:
        picture = read_container(file).picture
        items = {1: (picture, picture.data(file))}
    items[2] = Item(kind, properties=[ItemProperty(b"auxC", bytes(4) + role + b"\0")]), b"data"
    with (tmp_path / "b.avif").open("wb") as file:
        write_container(file, b"avif\0\0\0\0mif1", items, 1)
    (extra,) = read_metadata(tmp_path / "b.avif").extras
    assert word in extra.notice


def test_whatever_else_a_file_holds_is_named(tmp_path):
    def appended(name, data):
        path = converted(saved(tmp_path / f"{name}.png"), tmp_path / name)
        path.write_bytes(path.read_bytes() + data)
        return path

    def with_app(name, marker, content):
        path = saved(tmp_path / name)
        path.write_bytes(with_segment(path.read_bytes(), marker, content))
        return path

    chunks = PngImagePlugin.PngInfo()
    chunks.add(b"caBX", b"manifest")
    cases = [
        (with_app("signed.jpg", 0xEB, b"JP\0\1\0\0\0\1jumbc2pa"), "credentials"),
        (with_app("hdr.jpg", 0xE2, b"urn:iso:std:iso:ts:21496:-1\0"), "gain map"),
        (saved(tmp_path / "signed.png", pnginfo=chunks), "credentials"),
        (saved(tmp_path / "signed.tif", tiffinfo={52545: b"manifest"}), "credentials"),
        (saved(tmp_path / "layers.tif", tiffinfo={37724: b"Adobe Photoshop"}), "layers"),
        (converted(saved(tmp_path / "flat.png"), tmp_path / "layers.psd"), "layers"),
        (appended("hdr.jxl", box(b"jhgm", b"map")), "gain map"),
        (appended("live.avif", box(b"mpvd", b"clip")), "motion"),
        (saved(tmp_path / "alpha.png", noise(channels=4)), "transparency"),
        (saved(tmp_path / "broken.jpg", xmp=b"<x:xmpmeta"), "XMP"),
    ]
    for suffix in ("mpo", "tif", "png", "gif", "webp", "avif"):
        frames = {"save_all": True, "append_images": [Image.fromarray(noise(shape=(48, 64)))]}
        cases.append((saved(tmp_path / f"many.{suffix}", **frames), "but the first"))
    for source, word in cases:
        assert word in notices_of(source, tmp_path / "out.jpg", overwrite=True), source
    assert notices_of(camera_jpeg(tmp_path / "plain.jpg"), tmp_path / "b.jpg") == ""
