"""What a raw file says about shading and white is applied, or a notice names it."""

import struct

import numpy as np
import pytest
from PIL import Image

from engine.photo.facts import read_metadata
from engine.photo.metadata.directories import EXIF_DIRECTORY, SHORT, Directory, TagEntry, serialise
from engine.photo.reading import read_photo
from engine.photo.spaces import light_to_lab
from tests.engine.photo.pictures import dng
from tests.engine.photo.test_raw import mosaic

HEIGHT, WIDTH = 48, 64
EVEN = np.full((HEIGHT, WIDTH, 3), (9000, 7000, 5000), np.float64)
DOWN, ACROSS = np.meshgrid(*((np.arange(n) + 0.5) / n for n in (HEIGHT, WIDTH)), indexing="ij")


def opcodes(tag, *listed):
    data = struct.pack(">I", len(listed))
    for code, parameters in listed:
        data += struct.pack(">4I", code, 0x01030000, 0, len(parameters)) + parameters
    return (tag, "B", len(data), data)


def area(top=0, left=0, planes=1, pitch=1):
    return struct.pack(">8I", top, left, HEIGHT, WIDTH, 0, planes, pitch, pitch)


def gain_map(knots, **where):
    knots = np.atleast_3d(np.array(knots, ">f4"))
    head = struct.pack(">2I4dI", *knots.shape[:2], 1, 1, 0, 0, knots.shape[2])
    return 9, area(**where) + head + knots.tobytes()


def lines(code, scales):
    return code, area(planes=3) + struct.pack(f">I{len(scales)}f", len(scales), *scales)


def developed(path, kind, light, tags=(), black=0):
    tags = [*tags, (50714, "H", 1, black)]
    photo = read_photo(dng(path, kind(np.rint(light + black).astype(np.uint16)), tags))
    return photo.space.light(photo.pixels)[4:-4, 4:-4], photo.notices


RADIUS = ((DOWN - 0.5) ** 2 * HEIGHT**2 + (ACROSS - 0.5) ** 2 * WIDTH**2) / (24**2 + 32**2)
SHADINGS = {
    "map": (opcodes(51009, gain_map([[1, 2], [2, 3]], planes=3)), (1 + DOWN + ACROSS)[..., None]),
    "map by colour": (
        opcodes(51022, gain_map([[(1, 1, 1), (2, 1.5, 1)]], planes=3)),
        1 + ACROSS[..., None] * [1, 0.5, 0],
    ),
    "radial": (
        opcodes(51022, (3, struct.pack(">7d", 0.8, 0.4, 0, 0, 0, 0.5, 0.5))),
        (1 + 0.8 * RADIUS + 0.4 * RADIUS**2)[..., None],
    ),
    "rows": (opcodes(51009, lines(12, 1 + DOWN[:, 0])), (1 + DOWN)[..., None]),
    "columns": (opcodes(51009, lines(13, 1 + ACROSS[0])), (1 + ACROSS)[..., None]),
}


@pytest.mark.parametrize("black", [0, 2000])
@pytest.mark.parametrize("kind", [np.copy, mosaic])
@pytest.mark.parametrize("name", SHADINGS)
def test_shading_is_evened_out(tmp_path, name, kind, black):
    tag, gains = SHADINGS[name]
    light, notices = developed(tmp_path / "a.dng", kind, EVEN / gains, [tag], black)
    assert light == pytest.approx(developed(tmp_path / "b.dng", kind, EVEN, (), black)[0], rel=0.01)
    assert notices == ()


def test_a_phones_four_maps_each_have_their_own_photosites(tmp_path):
    gains = {(0, 0): 2, (0, 1): 1.5, (1, 0): 1.5, (1, 1): 1.2}
    maps = (gain_map([[g]], top=y, left=x, pitch=2) for (y, x), g in gains.items())
    light, _ = developed(tmp_path / "a.dng", mosaic, EVEN / [2, 1.5, 1.2], [opcodes(51009, *maps)])
    assert light == pytest.approx(developed(tmp_path / "b.dng", mosaic, EVEN)[0], rel=0.01)


def test_maps_count_from_an_active_area_that_starts_on_an_odd_pixel(tmp_path):
    def with_margin(light):
        return np.pad(mosaic(light), ((3, 1), (5, 1)))

    active, red = (
        (50829, "I", 4, (3, 5, 3 + HEIGHT, 5 + WIDTH)),
        opcodes(51009, gain_map([[2]], pitch=2)),
    )
    light, _ = developed(tmp_path / "a.dng", with_margin, EVEN / [2, 1, 1], [active, red])
    assert light == pytest.approx(
        developed(tmp_path / "b.dng", with_margin, EVEN, [active])[0], rel=0.01
    )


@pytest.mark.parametrize(
    ("tag", "named"),
    [
        (opcodes(51022, (1, bytes(68))), "lens distortion"),
        (opcodes(51008, (5, bytes(12))), "bad pixels"),
        (opcodes(51008, gain_map([[2]])), "lens shading"),
        (opcodes(51009, (99, b"")), "unknown correction 99"),
        (opcodes(51009, (9, gain_map([[2, 2]])[1][:-3])), "damaged"),
        (opcodes(51009, gain_map([[np.nan]])), "damaged"),
        (opcodes(51009, gain_map([[2]], pitch=0)), "damaged"),
        ((51009, "B", 6, b"\xff" * 6), "damaged"),
        ((52525, "B", 8, bytes(8)), "gain table map"),
    ],
)
def test_what_is_not_applied_is_named(tmp_path, tag, named):
    light, (notice,) = developed(tmp_path / "a.dng", mosaic, EVEN, [tag])
    assert named in notice
    assert np.array_equal(light, developed(tmp_path / "b.dng", mosaic, EVEN)[0])


def rationals(tag, values, kind="2i"):
    return (tag, kind, len(values), [n for value in values for n in (round(value * 10000), 10000)])


@pytest.mark.parametrize("two_lights", [False, True])
def test_a_white_that_is_given_as_xy_comes_out_neutral(tmp_path, two_lights):
    x, y = 0.4476, 0.4074  # tungsten
    daylight = np.array([[0.70, -0.08, -0.10], [-0.44, 1.26, 0.21], [-0.09, 0.20, 0.58]])
    tungsten = daylight * [[1.15], [1], [0.9]] if two_lights else daylight
    neutral = tungsten @ [x / y, 1, (1 - x - y) / y]
    tags = [rationals(50721, tungsten.ravel()), rationals(50729, (x, y), "2I")]
    if two_lights:
        tags += [rationals(50722, daylight.ravel()), (50778, "H", 1, 17), (50779, "H", 1, 21)]
    grey = np.broadcast_to(8000 * neutral, EVEN.shape).astype(np.uint16)
    photo = read_photo(dng(tmp_path / "a.dng", mosaic(grey), tags, colour=False))
    assert np.abs(light_to_lab(photo.space.light(photo.pixels))[24, 32, 1:]).max() < 0.3


def test_a_senseless_white_is_named(tmp_path):
    tags = [rationals(50721, np.eye(3).ravel()), rationals(50729, (0.3, 0), "2I")]
    photo = read_photo(dng(tmp_path / "a.dng", EVEN.astype(np.uint16), tags, colour=False))
    assert "white balance" in photo.notices[0]


@pytest.mark.parametrize("embedded", [False, True])
def test_panasonics_iso_is_kept_from_its_own_tag_or_its_preview(tmp_path, embedded):
    first, details = Directory("<"), Directory("<")
    details.entries[36867] = TagEntry(2, b"2024:05:17 10:00:00\0")
    first.children[EXIF_DIRECTORY] = details
    if embedded:
        exif = Image.Exif()
        exif[EXIF_DIRECTORY] = {34855: 400, 41989: 24, 36867: "1999:01:01 00:00:00"}
        first.entries[46] = TagEntry(7, b"\xff\xd8\xff\xe1\0\0" + exif.tobytes())  # big-endian
    else:
        first.set(23, SHORT, 400)
    (path := tmp_path / "a.rw2").write_bytes(b"IIU\0" + serialise(first)[4:])
    exif = read_metadata(path).exif
    kept = exif.root.children[EXIF_DIRECTORY]
    assert (kept.number(34855), kept.number(41989), exif.date) == (400, 24 * embedded, "2024-05-17")
