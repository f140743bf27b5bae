"""Matching the light of one photo to another's, person by person."""

import numpy as np
import pytest

from engine.photo.colour import SRGB
from engine.recipe import FacePlace, Light
from engine.shoot.matching import Skin, matched_light

FAIR, DARK = np.float32([0.55, 0.36, 0.27]), np.float32([0.1, 0.05, 0.03])


def skin(colour, size=100):
    return Skin(FacePlace((0, 0), size), np.float32(colour), SRGB)


def test_people_of_any_tone_in_the_same_light_ask_for_no_change():
    assert matched_light(Light(), [(skin(FAIR), FAIR), (skin(DARK), DARK)]) == Light()


def test_larger_faces_count_for_more_and_the_other_sliders_stay():
    light = matched_light(
        Light(highlights=0.01), [(skin(DARK / 2, 300), DARK), (skin(DARK, 100), DARK)]
    )
    assert light == Light(0.9, highlights=0.01)


@pytest.mark.parametrize("is_own_grey", [False, True])
def test_black_and_white_matches_in_brightness_alone(is_own_grey):
    grey = np.full(3, 0.2, np.float32)
    light = matched_light(Light(), [(skin(grey), FAIR) if is_own_grey else (skin(FAIR), grey)])
    assert (light.warmth, light.tint) == (0, 0)
    assert light.exposure == pytest.approx(1 if is_own_grey else -1, abs=0.05)
