import io
import zlib

import pytest
from hypothesis import given
from hypothesis import strategies as st
from PIL import ExifTags, Image, IptcImagePlugin

from engine.photo.export import export
from engine.photo.metadata import Metadata, packets
from engine.photo.metadata.directories import (
    EXIF_DIRECTORY,
    UNDEFINED,
    Directory,
    TagEntry,
    read_directory,
    serialise,
)
from engine.photo.metadata.exif import Exif
from engine.photo.photo import Photo
from engine.photo.reading import read_photo
from tests.engine.photo.pictures import XMP, camera_jpeg, converted, smooth

each_format = pytest.mark.parametrize("suffix", ["jpg", "png", "tif", "webp", "psd"])


def exported(tmp_path, suffix, **options):
    return converted(camera_jpeg(tmp_path / "a.jpg"), tmp_path / f"b.{suffix}", **options)


def everything_in(path):
    """Return the file's bytes, with the IPTC that PNG compresses spelled out."""
    data = path.read_bytes()
    packed = data.partition(b"Raw profile type iptc\0\0")[2]
    digits = zlib.decompressobj().decompress(packed).split()[3:]
    return data + bytes.fromhex(b"".join(digits).decode())


@each_format
def test_everything_survives_a_trip_through_each_format(tmp_path, suffix):
    back = converted(exported(tmp_path, suffix), tmp_path / "c.jpg")
    with Image.open(back) as image:
        exif = image.getexif()
        details = exif.get_ifd(ExifTags.IFD.Exif)
        assert (exif[ExifTags.Base.Make], exif[ExifTags.Base.Orientation]) == ("Maker", 1)
        assert details[ExifTags.Base.LensModel] == "85mm f/1.4"
        assert details[ExifTags.Base.MakerNote].startswith(b"private notes")
        assert (details[40962], details[40963]) == image.size == (48, 64)
        assert exif.get_ifd(ExifTags.IFD.GPSInfo)[2] == (43, 28, 2)
        packet = image.info["xmp"].decode()
        for kept in ('xmp:Rating="4"', "Élue 選", 'tiff:Orientation="1"', "GPSLatitude"):
            assert kept in packet
        if suffix == "webp":  # it has no place for IPTC but XMP
            assert "All &lt;rights&gt; &amp; more" in packet
        else:
            assert IptcImagePlugin.getiptcinfo(image)[2, 116] == b"All <rights> & more"
            assert image.info["dpi"] == (300, 300)


def test_other_readers_find_exif_and_iptc_in_a_tiff(tmp_path):
    with Image.open(exported(tmp_path, "tif")) as image:
        assert image.getexif().get_ifd(ExifTags.IFD.Exif)[ExifTags.Base.LensModel] == "85mm f/1.4"
        assert IptcImagePlugin.getiptcinfo(image)[2, 90] == b"Arezzo"


@each_format
def test_no_preview_of_the_unretouched_photo_is_left(tmp_path, suffix):
    assert b"stale-preview" not in everything_in(exported(tmp_path, suffix))
    assert (tmp_path / "a.jpg").read_bytes().count(b"stale-preview") == 4


@each_format
def test_the_location_can_be_dropped_and_the_rest_kept(tmp_path, suffix):
    path = exported(tmp_path, suffix, metadata="no-location")
    data = everything_in(path)
    assert b"Arezzo" not in data
    assert b"GPS" not in data
    assert set(read_photo(path).metadata.exif.root.children) == {EXIF_DIRECTORY}
    assert b"85mm" in data
    assert b"rights" in data


@each_format
def test_all_metadata_can_be_dropped(tmp_path, suffix):
    data = everything_in(exported(tmp_path, suffix, metadata="none"))
    assert not any(word in data for word in (b"Maker", b"Rating", b"rights", b"remark"))


def test_exif_states_the_new_colour_space(tmp_path):
    with Image.open(exported(tmp_path, "jpg", colour_space="prophoto")) as image:
        assert image.getexif().get_ifd(ExifTags.IFD.Exif)[ExifTags.Base.ColorSpace] == 65535


def test_metadata_larger_than_a_jpeg_segment(tmp_path):
    root = read_photo(camera_jpeg(tmp_path / "a.jpg")).metadata.exif.root
    root.children[EXIF_DIRECTORY].entries[37500] = TagEntry(UNDEFINED, bytes(90000))
    packet = packets.merge_packets(XMP, packets.packet_of({"photoshop:History": ["step " * 30000]}))
    photo = Photo(smooth(), metadata=Metadata(Exif(root), packet))
    export(photo, photo.pixels, tmp_path / "b.jpg")
    result = read_photo(tmp_path / "b.jpg").metadata
    assert result.exif.date == "2024-05-17"
    assert result.xmp.count(b"step ") == 30000
    assert b"Rating" in result.xmp


@each_format
def test_xmp_nested_without_end_is_dropped(tmp_path, suffix):
    deep = packets.packet_of({"dc:title": ["x"]}).replace(
        b">x<", b">%s<" % (b"<a>" * 2000 + b"</a>" * 2000)
    )
    photo = Photo(smooth(), metadata=Metadata(xmp=deep))
    export(photo, photo.pixels, tmp_path / f"b.{suffix}")
    assert read_photo(tmp_path / f"b.{suffix}").metadata.xmp == b""


values = st.dictionaries(st.integers(1, 999), st.binary(min_size=1, max_size=99), min_size=1)


@given(values, values, st.integers(8, 600), st.sampled_from("<>"))
def test_directories_read_back_with_the_maker_note_in_its_place(first, second, offset, order):
    root, child = (
        Directory(order, {tag: TagEntry(UNDEFINED, data) for tag, data in tags.items()})
        for tags in (first, second)
    )
    child.entries[37500] = TagEntry(UNDEFINED, b"maker note", offset, pinned=True)
    root.children[EXIF_DIRECTORY] = child
    result = read_directory(io.BytesIO(serialise(root)))
    details = result.children[EXIF_DIRECTORY]
    assert details.entries.pop(37500) == TagEntry(UNDEFINED, b"maker note", offset)
    assert {tag: result.data(tag) for tag in result.entries} == first
    assert {tag: details.data(tag) for tag in details.entries} == second
