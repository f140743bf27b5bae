"""Cropping, turning and straightening, and the tags and instructions that go with them."""

import struct

import numpy as np
import pytest
import tifffile
from hypothesis import given
from hypothesis import strategies as st
from PIL import Image

from engine.photo.cropping import framed
from engine.photo.export import export, write_back
from engine.photo.export_options import ExportOptions
from engine.photo.facts import read_metadata
from engine.photo.frame import ORIENTATIONS, Framing, followed_by, mapped
from engine.photo.instructions import stated_frame
from engine.photo.metadata import packets
from engine.photo.metadata.photoshop import Resource, resource_block
from engine.photo.orientation import upright
from engine.photo.reading import read_photo
from engine.recipe import WHOLE, Crop, Frame
from tests.engine.photo.pictures import by_vips, converted, dng, noise, packet, saved, smooth

NEAR, FAR = st.floats(-0.2, 0.45), st.floats(0.55, 1.2)
CROPS = st.none() | st.builds(Crop, NEAR, NEAR, FAR, FAR)
FRAMES = st.builds(
    Frame, st.integers(0, 3), st.booleans(), st.just(0.0) | st.floats(-45, 45), CROPS
)
MWG = "http://www.metadataworkinggroup.com/schemas/regions/"
AREA = "http://ns.adobe.com/xmp/sType/Area#"
GPANO = "http://ns.google.com/photos/1.0/panorama/"
CRS = "http://ns.adobe.com/camera-raw-settings/1.0/"


def exported(source, frame=None, name="b.tif", **options):
    photo, target = read_photo(source), source.with_name(name)
    notices = export(photo, photo.pixels, target, ExportOptions(**options), frame=frame)
    return target, " ".join(notices)


def spot_in(pixels):
    """Return the middle of the bright spot, as shares."""
    weights = np.maximum(pixels[..., 0].astype(float) - 60, 0)
    places = np.indices(weights.shape)[::-1] + 0.5
    return (places * weights).sum((1, 2)) / weights.sum() / weights.shape[::-1]


def spotted():
    pixels = np.zeros((200, 300, 3), np.uint8)
    pixels[86:94, 116:124] = 255  # at (0.4, 0.45)
    return pixels


@given(FRAMES)
def test_a_frame_is_never_padded(frame):
    framing = Framing(frame, (300, 200))
    width, height = framing.size
    corners = mapped(
        np.linalg.inv(framing.matrix), [(0, 0), (width, 0), (0, height), (width, height)]
    )
    assert np.all((corners > -0.01) & (corners < (300.01, 200.01)))


@given(FRAMES)
def test_each_pixel_comes_from_where_the_matrix_says(frame):
    framing, places = Framing(frame, (90, 60)), np.indices((60, 90), np.float32)[::-1] + 0.5
    result = framed(np.dstack([*places] * 3), framing)  # six channels, as CMYK with selections has
    expected = np.dstack(np.indices(result.shape[:2])[::-1]) + 0.5
    assert mapped(framing.matrix, result[..., 4:]) == pytest.approx(expected, abs=0.6)
    assert frame.angle or np.all(result % 1 == 0.5)


def test_straightening_leaves_no_seam_between_tiles():
    ramp = np.indices((40, 2400), np.float32)[1][..., None]
    result = framed(ramp, Framing(Frame(angle=0.2, crop=Crop(0.05, 0.4, 0.95, 0.6)), (2400, 40)))
    assert np.diff(result[..., 0]) == pytest.approx(1, abs=0.06)


def test_unseen_pixels_do_not_bleed_into_a_straightened_edge():
    samples = np.full((40, 40, 4), (200, 100, 50, 255), np.uint8)
    samples[:, 20:] = (0, 255, 0, 0)
    result = framed(samples, Framing(Frame(angle=10), (40, 40)), has_alpha=True)
    assert np.abs(result[result[..., 3] > 20][:, :3] - np.array([200, 100, 50])).max() <= 1


@given(FRAMES, st.sampled_from(sorted(ORIENTATIONS)))
def test_turning_a_frame_turns_its_picture(frame, orientation):
    pixels, turned = spotted(), followed_by(frame, ORIENTATIONS[orientation])
    first, second = (framed(pixels, Framing(each, (300, 200))) for each in (frame, turned))
    assert second.shape == upright(first, orientation).shape
    if first.max() > 250:
        off = (spot_in(second) - spot_in(upright(first, orientation))) * second.shape[1::-1]
        assert np.abs(off).max() <= 1.01


def faces(**places):
    items = "".join(
        f'<rdf:li rdf:parseType="Resource"><m:Name>{name}</m:Name>'
        f'<m:Area a:x="{x}" a:y="{y}" a:w="0.1" a:h="0.2"/></rdf:li>'
        for name, (x, y) in places.items()
    )
    body = f"<m:RegionList><rdf:Bag>{items}</rdf:Bag></m:RegionList>"
    return packet(f'<m:Regions rdf:parseType="Resource">{body}</m:Regions>', m=MWG, a=AREA)


def fields_of(path, *names):
    found, pending = {}, packets.top_level(packets.parse(read_metadata(path).xmp))
    while pending:
        found[pending[-1].local_name] = pending[-1].text
        pending += pending.pop().parts
    return [float(found[name]) for name in names]


@pytest.mark.parametrize("orientation", [1, 6, 7])
@pytest.mark.parametrize("frame", [Frame(), Frame(1), Frame(2, True, -12.5)], ids=str)
def test_face_tags_and_paths_follow_the_frame(tmp_path, orientation, frame):
    knot = struct.pack(">H6i", 1, *[round(share * 2**24) for share in (0.45, 0.4)] * 3)
    xmp, block = (
        faces(Kept=(0.4, 0.45), Gone=(0.95, 0.9)),
        resource_block({}, (Resource(2000, knot),)),
    )
    tags = [(274, "H", 1, orientation), (700, "B", len(xmp), xmp), (34377, "B", len(block), block)]
    tifffile.imwrite(tmp_path / "a.tif", spotted(), extratags=tags)
    frame = Frame(frame.turns, frame.mirrored, frame.angle, Crop(0.2, 0.25, 0.7, 0.75))
    result, _ = exported(tmp_path / "a.tif", frame, long_edge=80)
    pixels, metadata = by_vips(result), read_metadata(result)
    x, y, width, height = fields_of(result, "x", "y", "w", "h")
    assert (x, y) == pytest.approx(spot_in(pixels), abs=0.01)
    assert sorted([width * pixels.shape[1], height * len(pixels)]) == pytest.approx(
        [16, 21.3], abs=0.3
    )
    assert (b"Kept" in metadata.xmp, b"Gone" in metadata.xmp) == (True, False)
    down, across = struct.unpack_from(">2i", metadata.resources[0].data, 2)
    assert (across / 2**24, down / 2**24) == pytest.approx((x, y), abs=1e-4)


PANORAMA = {
    "CroppedAreaImageWidthPixels": 160,
    "CroppedAreaImageHeightPixels": 50,
    "FullPanoWidthPixels": 160,
    "FullPanoHeightPixels": 80,
    "CroppedAreaLeftPixels": 0,
    "CroppedAreaTopPixels": 16,
}


def panorama(path, stale=1):
    tags = "".join(f"<g:{name}>{stale * value}</g:{name}>" for name, value in PANORAMA.items())
    return saved(path, smooth(shape=(50, 160)), xmp=packet(tags, g=GPANO))


@pytest.mark.parametrize("stale", [1, 4])
@pytest.mark.parametrize(
    ("crop", "expected"),
    [(None, [80, 25, 80, 40, 0, 8]), (Crop(0.25, 0.2, 0.75, 1), [80, 40, 160, 80, 40, 26])],
)
def test_panorama_tags_follow_size_and_crop(tmp_path, stale, crop, expected):
    result, _ = exported(panorama(tmp_path / "a.jpg", stale), Frame(crop=crop), long_edge=80)
    assert fields_of(result, *PANORAMA) == expected


def test_a_straightened_panorama_loses_its_tags_with_a_notice(tmp_path):
    result, notices = exported(panorama(tmp_path / "a.jpg"), Frame(angle=2))
    assert (b"FullPano" in result.read_bytes(), "panorama" in notices) == (False, True)


def turn_beside(path, orientation, more=""):
    path.write_bytes(packet(f"<tiff:Orientation>{orientation}</tiff:Orientation>{more}"))


def oriented(path, orientation):
    tifffile.imwrite(path, noise(), extratags=[(274, "H", 1, orientation)])
    return path


@pytest.mark.parametrize("own", [1, 5, 6])
@pytest.mark.parametrize("beside", range(1, 9))
def test_the_orientation_beside_a_photo_replaces_its_own(tmp_path, own, beside):
    turn_beside(tmp_path / "a.xmp", beside)
    result = converted(oriented(tmp_path / "a.tif", own), tmp_path / "b.png")
    assert np.array_equal(read_photo(result).pixels, upright(noise(), beside))


def test_a_raws_xmp_does_not_turn_the_jpeg_of_the_same_name(tmp_path):
    turn_beside(tmp_path / "a.xmp", 6)
    raw, jpeg = dng(tmp_path / "a.dng", smooth(np.uint16)), saved(tmp_path / "a.jpg")
    assert [stated_frame(read_photo(path)) for path in (raw, jpeg)] == [Frame(1), WHOLE]


def test_writing_back_leaves_the_turn_to_the_catalogue_even_with_a_crop(tmp_path):
    turn_beside(tmp_path / "a.tif.xmp", 8)
    photo = read_photo(oriented(tmp_path / "a.tif", 6))
    write_back(photo, photo.pixels, photo.path)
    assert np.array_equal(tifffile.imread(photo.path), noise())
    write_back(photo, photo.pixels, photo.path, frame=Frame(2, crop=Crop(0, 0, 1, 20 / 53)))
    assert np.array_equal(upright(tifffile.imread(photo.path), 8), upright(noise(), 8)[:20])
    assert Image.open(photo.path).tag_v2[274] == 6


@pytest.mark.parametrize("orientation", [1, 6, 7])
def test_a_dngs_user_crop_is_its_first_frame(tmp_path, orientation):
    """The camera's crop here touches two edges, so LibRaw passes that over too."""
    light, camera = (
        noise(np.uint16, shape=(48, 64)) // 2,
        [(50719, "I", 2, (4, 8)), (50720, "I", 2, (60, 40))],
    )
    whole = read_photo(dng(tmp_path / "whole.dng", light)).pixels
    tags = [*camera, (274, "H", 1, orientation), (51125, "2I", 4, (1, 10, 2, 10, 5, 10, 9, 10))]
    source = dng(tmp_path / "a.dng", light, tags)
    assert np.array_equal(by_vips(exported(source)[0]), upright(whole[12:28, 16:58], orientation))
    assert np.array_equal(by_vips(exported(source, WHOLE, "c.tif")[0]), upright(whole, orientation))


def settings(**values):
    return packet("".join(f"<c:{k}>{v}</c:{k}>" for k, v in values.items()), c=CRS)


def history(*steps):
    items = "".join(f'<rdf:li d:operation="{name}" d:enabled="{on}"/>' for name, on in steps)
    return packet(
        f"<d:history><rdf:Seq>{items}</rdf:Seq></d:history>", d="http://darktable.sf.net/"
    )


@pytest.mark.parametrize("embedded", [False, True])
@pytest.mark.parametrize(
    ("xmp", "named"),
    [
        (settings(HasCrop=True, Exposure2012="+1.50"), "crop, exposure."),
        (settings(WhiteBalance="Custom", CropAngle=-2), "straightening, white balance."),
        (settings(WhiteBalance="As Shot", Temperature=5000, Exposure2012="0.00"), None),
        (settings(HasCrop=True, AlreadyApplied=True), None),
        (history(("colorin", 1), ("crop", 1), ("lens", 1), ("lens", 0)), "crop."),
    ],
    ids=range(5),
)
def test_a_converters_settings_are_named(tmp_path, embedded, xmp, named):
    source = dng(tmp_path / "a.dng", smooth(np.uint16), [(700, "B", len(xmp), xmp)] * embedded)
    if not embedded:
        (tmp_path / "a.xmp").write_bytes(xmp)
    notices = read_photo(source).notices
    assert f"not applied: {named}" in notices[0] if named else notices == ()
