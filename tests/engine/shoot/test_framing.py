"""One head size across a set, and light and frame on their way through a batch."""

import shutil
from pathlib import Path

import cv2
import numpy as np
import pytest
from msgspec.structs import replace
from PIL import Image
from psd_tools import PSDImage

from engine.cli import main
from engine.photo.export_options import ExportOptions
from engine.photo.frame import Framing, mapped
from engine.photo.reading import read_photo
from engine.recipe import UNTOUCHED, WHOLE, Crop, Frame, Light, Stroke
from engine.render import Renderer
from engine.scene.heads import Head
from engine.shoot.export_presets import load_export_preset
from engine.shoot.exported import settings_digest
from engine.shoot.head_size import frame_for
from engine.shoot.sidecar import load_sidecar
from tests.engine.photo.pictures import by_vips, packet
from tests.engine.shoot.shoots import FIXTURES, apply, convert, picture, shoot
from tests.sidecars import save_sidecar
from tests.synthetic import sample

pytestmark = pytest.mark.usefixtures("here")
SCHOOL = ExportOptions(crop="4:5", head=50)


def head(x, y, eye_distance):
    """Return one whose eyes are at (x, y), and which is 3.6 eye distances high."""
    centre = np.array([x - 0.5, y - 0.5 + 0.3 * eye_distance], np.float32)
    return Head(centre, eye_distance, 0.0, centre[None])


def placed(heads, options=SCHOOL, frame=WHOLE):
    frame, lack = frame_for(options, Framing(frame, (4000, 3000)), heads)
    return Framing(frame, (4000, 3000)), lack


def test_a_set_gets_one_head_size_and_eye_line(capsys):
    Path("in").mkdir()
    for name, scale, x in (("near", 0.34, 160), ("far", 0.28, 420)):
        move = np.array([[scale, 0, x], [0, scale, 90]])
        scene = cv2.warpAffine(sample().pixels, move, (760, 700), borderValue=(128,) * 3)
        Image.fromarray(scene).save(f"in/{name}.png")
    assert convert("in", "-o", "out", "--crop", "4:5", "--head", 50, "--eye-line", 40) == 0
    assert "room" not in capsys.readouterr().err
    sizes = []
    for path in Path("out").iterdir():
        photo = read_photo(path)
        (found,) = Renderer(photo).heads()
        assert photo.size[0] / photo.size[1] == pytest.approx(0.8, abs=0.003)
        assert found.mesh.eyes.mean(0) / photo.size == pytest.approx((0.5, 0.4), abs=0.01)
        sizes.append(found.eye_distance / photo.size[1])
    assert sizes[0] == pytest.approx(sizes[1], rel=0.03)
    assert 3.6 * sizes[0] == pytest.approx(0.5, abs=0.04)


@pytest.mark.parametrize("frame", [WHOLE, Frame(angle=5, crop=Crop(0, 0, 0.1, 0.1))], ids=str)
def test_the_angle_stays_and_an_earlier_crop_does_not_count(frame):
    framing, lack = placed([head(2500, 1200, 200)], frame=frame)
    assert (framing.size, framing.frame.angle, lack) == ((1152, 1440), frame.angle, None)
    assert mapped(framing.matrix, (2500, 1200)) == pytest.approx((576, 540), abs=1)


@pytest.mark.parametrize(
    ("where", "named"),
    [
        ((2000, 1125, 600), "the head takes 72% of the height, not 50%"),
        ((2000, 400, 200), "the eyes are 28% from the top, not 38%"),
        ((300, 1200, 200), "the head is off the middle"),
    ],
)
def test_too_little_room_is_named(where, named):
    framing, lack = placed([head(*where)])
    assert named in lack
    assert framing.size[0] / framing.size[1] == pytest.approx(0.8, abs=1e-3)


def test_a_group_is_framed_as_a_whole_without_its_bystanders():
    eyes = [(1500, 1200), (2000, 1150), (2500, 1500)]
    framing, lack = placed([*(head(*at, 100) for at in eyes), head(100, 100, 25)])
    inside = mapped(framing.matrix, eyes)
    assert "group of 3" in lack
    assert inside[0, 0] == pytest.approx(framing.size[0] - inside[2, 0], abs=1)
    assert np.all((inside > 250) & (inside < np.subtract(framing.size, 250)))


@pytest.mark.parametrize("options", [SCHOOL, ExportOptions(crop="4:5")], ids=["head", "ratio"])
def test_a_group_that_is_too_wide_loses_the_ratio_and_nobody(options):
    framing, lack = placed([head(500, 1200, 100), head(3500, 1200, 100)], options)
    assert 3300 < framing.size[0] < 4000
    assert "another ratio, to keep all 2 people in" in lack


def test_a_ratio_alone_takes_the_most_and_keeps_the_head_in():
    framing, lack = placed([head(3400, 1000, 200)], ExportOptions(crop="1:1"))
    assert (framing.size, framing.rectangle[0].tolist(), lack) == ((3000, 3000), [1000, 0], None)


def test_a_photo_with_no_face_is_cropped_about_its_middle_and_named(capsys):
    assert convert(shoot("a.png", 1), "-o", "b.png", "--crop", "1x1", "--head", 50) == 0
    assert np.array_equal(by_vips(Path("b.png")), picture(1)[:, 8:56])
    assert "a.png: It shows no face" in capsys.readouterr().err


@pytest.mark.parametrize(
    "flags",
    [("--crop", "4"), ("--crop", "4:0"), ("--crop", "1:99"), ("--eye-line", 40), ("--reframe",)],
)
def test_wrong_framing_flags_are_a_wrong_call(flags):
    with pytest.raises(SystemExit, match="2"):
        raise SystemExit(convert(shoot("a.png", 1), "-o", "b.png", *flags))
    assert not Path("b.png").exists()


def test_a_crop_leaves_hand_work_on_its_place(all_skin):
    Image.fromarray(sample().pixels[300:700, 200:600]).save("a.png")
    healed = replace(UNTOUCHED, strokes=(Stroke("heal", ((120, 330),), 12),))
    save_sidecar(Path("a.png"), healed)
    assert apply("a.png", "-o", "whole.png") == 0
    save_sidecar(Path("a.png"), replace(healed, frame=Frame(1, crop=Crop(0, 0.1, 0.5, 0.6))))
    assert apply("a.png", "-o", "part.png") == 0
    whole, part, before = (by_vips(Path(name)) for name in ("whole.png", "part.png", "a.png"))
    assert np.array_equal(part, np.rot90(whole, -1)[40:240, :200])
    assert not np.array_equal(part, np.rot90(before, -1)[40:240, :200])


def test_hand_work_is_a_layer_of_its_own_and_needs_no_face():
    Image.fromarray(sample().pixels[:200, :200]).save("a.png")
    burnt = (Stroke("burn", ((120, 90),), 12, softness=0),)
    save_sidecar(Path("a.png"), replace(UNTOUCHED, strokes=burnt))
    assert apply("a.png", "-o", "layers.psd") == 0
    original, by_hand = PSDImage.open("layers.psd")
    assert (original.name, by_hand.name) == ("Original", "Hand Work")
    assert by_hand.bbox == pytest.approx((108, 78, 133, 103), abs=4)


def test_the_light_flags_act_on_any_photo_and_the_released_ones_on_raws_alone():
    source = shoot("a.png", 1)
    convert(source, "-o", "raw.png", "--exposure", 1, "--warmth", 50)
    convert(source, "-o", "zero.png", "--light-exposure", 0, "--light-shadows", 0)
    convert(source, "-o", "lit.png", "--light-exposure", -1)
    assert np.array_equal(by_vips(Path("raw.png")), picture(1))
    assert np.array_equal(by_vips(Path("zero.png")), picture(1))
    assert by_vips(Path("lit.png")).mean() == pytest.approx(0.72 * picture(1).mean(), rel=0.03)


def test_saving_back_has_the_light_and_keeps_the_size_unless_asked(capsys):
    source = shoot("a.png", 1)
    save_sidecar(source, replace(UNTOUCHED, light=Light(-1), frame=Frame(crop=Crop(right=0.5))))
    assert apply(source, "--in-place") == 0
    dimmed = by_vips(source).copy()
    assert (dimmed.shape, dimmed.mean() < 0.8 * picture(1).mean()) == ((48, 64, 3), True)
    assert "keeps its size" in capsys.readouterr().err
    assert apply(source, "--in-place", "--reframe") == 0
    assert np.array_equal(by_vips(source), dimmed[:, :32])
    assert apply(source, "--in-place") == 0  # from the untouched copy, so nothing is lost
    assert np.array_equal(by_vips(source), dimmed)
    assert load_sidecar(source).recipe.light == Light(-1)


def test_a_new_crop_or_a_turn_in_the_catalogue_outdates_an_export():
    source = shoot("in/a.png", 1)
    convert("in", "-o", "out")
    Path("in/a.xmp").write_bytes(packet("<tiff:Orientation>6</tiff:Orientation>"))
    convert(source, "-o", "out", "--update")
    assert by_vips(Path("out/a.png")).shape[:2] == (64, 48)
    convert(source, "-o", "out", "--update", "--crop", "1:1")
    assert by_vips(Path("out/a.png")).shape[:2] == (48, 48)


def test_exports_from_before_there_were_crops_stay_up_to_date():
    assert settings_digest(shoot("a.png", 1), ExportOptions(long_edge=100)) == "3b663cacbca0a1e5"


def test_an_export_preset_holds_the_framing(user_data):
    assert main(["export-preset", "save", "School", "--crop", "4:5", "--head", "50"]) == 0
    assert load_export_preset("School") == SCHOOL
    shutil.copy(FIXTURES / "export-preset-2.json", user_data / "export-presets" / "Old.json")
    assert load_export_preset("Old") == replace(SCHOOL, format="jpeg", long_edge=1600, eye_line=40)
