import argparse

import numpy as np
import pytest
from PIL import Image

from engine.cli.export_flags import add_export_flags, export_options
from engine.core.errors import RetouchError
from engine.photo.export_options import ExportOptions
from engine.photo.reading import read_photo
from tests.engine.photo.pictures import converted, saved, shown

GREY = np.full((200, 300, 3), 100, np.uint8)


def test_sharpening_raises_fine_contrast_but_keeps_tone_hue_and_edges(tmp_path):
    ripple = (10 * np.sin(np.arange(300) * 0.9))[:, None]
    pixels = np.uint8(np.broadcast_to(np.add(ripple, (180, 130, 110)), (200, 300, 3)))
    pixels[100:] = 40
    source = saved(tmp_path / "a.png", pixels)
    plain, screen, paper = (
        shown(read_photo(converted(source, tmp_path / f"{use}.png", long_edge=150, sharpen=use)))
        for use in ("none", "screen", "print")
    )
    assert paper[:40, :, 1].std() > screen[:40, :, 1].std() > 1.2 * plain[:40, :, 1].std()
    assert abs(paper[:40].mean() - plain[:40].mean()) < 0.5
    assert np.ptp(paper - plain, axis=2).max() <= 1
    assert np.abs(paper - plain).max() <= 16


@pytest.mark.parametrize(
    "place, corner", [("top-left", (6, 6)), ("bottom-right", (164, 234)), ("centre", (85, 120))]
)
def test_a_logo_has_its_place_size_opacity_and_colour(tmp_path, place, corner):
    logo = saved(tmp_path / "logo.png", np.full((10, 20, 4), (200, 60, 20, 255), np.uint8))
    options = {"watermark_picture": str(logo), "watermark_place": place, "watermark_opacity": 100}
    source = saved(tmp_path / "a.png", GREY[..., 0])
    result = converted(source, tmp_path / "b.tif", colour_space="prophoto", depth=16, **options)
    expected = GREY.copy()
    expected[corner[0] :, corner[1] :][:30, :60] = 200, 60, 20
    assert np.abs(shown(read_photo(result)) - expected).max() <= 1
    with pytest.raises(RetouchError, match="original"):
        converted(source, logo, overwrite=True, **options)


@pytest.mark.parametrize("mode", ["RGB", "L", "CMYK", "RGBA"])
def test_text_is_drawn_as_text_in_any_colour_model(tmp_path, mode):
    Image.fromarray(GREY).convert(mode).save(source := tmp_path / "a.tif")
    result = converted(source, tmp_path / "b.tif", watermark_text="<b & ©", watermark_size=40)
    change = shown(read_photo(result)) - shown(read_photo(source))
    assert change.max() > 25
    assert not (change[:100].any() or change[:, :170].any())
    with Image.open(result) as image:
        assert image.mode == mode


def test_a_watermark_shows_on_a_transparent_ground(tmp_path):
    source = saved(tmp_path / "a.png", np.zeros((200, 300, 4), np.uint8))
    result = read_photo(converted(source, tmp_path / "b.png", watermark_text="Studio"))
    assert result.alpha.max() == pytest.approx(0.6 * 255, abs=3)


def test_only_typed_flags_replace_a_presets_values(tmp_path):
    add_export_flags(parser := argparse.ArgumentParser())
    preset = ExportOptions(sharpen="print", metadata="none", watermark_picture="gone.png")
    options = export_options(parser.parse_args(["--watermark-text", "Studio"]), preset)
    assert options == ExportOptions(sharpen="print", metadata="none", watermark_text="Studio")
    with pytest.raises(RetouchError, match="no watermark picture"):
        preset.check()


@pytest.mark.parametrize("letter", ["\u0379", "\U000d0001", "\u0984"])  # in no font: unassigned
def test_letters_that_no_font_has_are_refused_by_name(tmp_path, letter):
    source = saved(tmp_path / "a.png", GREY)
    with pytest.raises(RetouchError, match=rf"watermark: {letter} \(U\+{ord(letter):04X}\)\. "):
        converted(source, tmp_path / "b.png", watermark_text=f"© A{letter} b{letter}")
    assert not (tmp_path / "b.png").exists()


def test_letters_that_look_like_boxes_are_drawn(tmp_path):
    text = "□ ■ I l | _ [O] é\u0301\u200d\n© <b>"
    marked = converted(saved(tmp_path / "a.png", GREY), tmp_path / "b.png", watermark_text=text)
    assert shown(read_photo(marked)).max() > 120
