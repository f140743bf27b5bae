import inspect

import numpy as np
import pytest

import engine
from tests import synthetic as syn

SHAPE = (260, 300)
ALL = np.ones(SHAPE, bool)
CREASE = syn.line(SHAPE, (40, 90), (250, 110))
FLAWED = syn.marked(syn.skin(), CREASE, syn.SHADOW, 0.35)


def test_the_promised_names_and_arguments():
    functions = (name for name in engine.__all__ if name.islower())
    assert {n: list(inspect.signature(getattr(engine, n)).parameters) for n in functions} == {
        "detect": ["image", "skin"],
        "heal": ["image", "skin", "strength"],
        "inpaint": ["image", "holes", "skin", "method"],
        "retouch": ["image", "skin", "look"],
        "shift_age": ["image", "years", "age"],
        "shift_melanin": ["image", "amount", "skin"],
    }
    assert issubclass(engine.NoFaceError, engine.RetouchError)


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32, np.float64])
def test_every_depth_is_healed_alike_into_a_new_array(dtype):
    image = syn.as_type(FLAWED, dtype)
    given, skin = image.copy(), ALL.copy()
    skin[:, 200:] = False
    healed = engine.heal(given, skin, strength=1)
    assert healed.dtype == dtype
    assert np.array_equal(given, image)
    assert np.array_equal(healed[~skin], image[~skin])
    white = {np.uint8: 255, np.uint16: 65535}.get(dtype, 1)
    difference = healed / white - syn.as_type(syn.skin(), np.float32)
    assert abs(difference[:, :185][CREASE[:, :185] > 0.5].mean()) < 0.01


def test_zero_is_exactly_the_original_and_needs_no_face():
    image = syn.as_type(FLAWED)
    for result in (
        engine.heal(image, strength=0),
        engine.shift_melanin(image, 0),
        engine.shift_age(image, 0),
    ):
        assert result is not image
        assert np.array_equal(result, image)


def test_no_face_asks_for_a_mask():
    image = syn.as_type(FLAWED)
    for call in (
        engine.detect,
        engine.heal,
        lambda i: engine.shift_melanin(i, 1),
        lambda i: engine.shift_age(i, 9),
    ):
        with pytest.raises(engine.NoFaceError):
            call(image)


def test_a_face_turned_too_far_is_refused_with_the_reason(monkeypatch):
    monkeypatch.setattr("engine.scene.limits._GREATEST_YAW", -1)
    with pytest.raises(engine.RetouchError, match="turned too far"):
        engine.shift_age(syn.sample().pixels, 20)


def test_views_and_read_only_arrays_are_accepted():
    image = syn.as_type(FLAWED)
    flipped = image[::-1, ::-1, ::-1].copy()[::-1, ::-1, ::-1]
    flipped.setflags(write=False)
    skin = np.asfortranarray(ALL)
    assert np.array_equal(engine.heal(flipped, skin), engine.heal(image, ALL))
    holes = np.asfortranarray(CREASE > 0.1)
    assert np.array_equal(
        engine.inpaint(flipped, holes, skin), engine.inpaint(image, CREASE > 0.1, ALL)
    )


@pytest.mark.parametrize("shape", [(1, 1), (2, 40), (40, 3), (9, 9)])
def test_tiny_images_come_back_whole(shape):
    image, skin = syn.as_type(syn.skin(shape)), np.ones(shape, bool)
    assert engine.detect(image, skin).wrinkles.shape == shape
    assert (
        engine.heal(image, skin).shape == engine.shift_melanin(image, 1, skin).shape == image.shape
    )


@pytest.mark.parametrize(
    ("call", "error", "cause"),
    [
        (lambda i: engine.heal(i[..., 0]), ValueError, "shape"),
        (lambda i: engine.heal(i.astype(np.int32)), TypeError, "int32"),
        (lambda i: engine.heal(i.tolist()), TypeError, "list"),
        (lambda i: engine.heal(i * np.float32("nan")), ValueError, "NaN"),
        (lambda i: engine.heal(i, ALL[1:]), ValueError, "skin has shape"),
        (lambda i: engine.heal(i, ALL.astype(np.uint8)), TypeError, "bool"),
        (lambda i: engine.heal(i, strength=float("nan")), ValueError, "strength"),
        (lambda i: engine.shift_melanin(i, 50), ValueError, "amount"),
        (lambda i: engine.shift_age(i, 41), ValueError, "years"),
        (lambda i: engine.inpaint(i, ALL), ValueError, "whole image"),
        (lambda i: engine.inpaint(i, ~ALL, method="blur"), ValueError, "blur"),
    ],
)
def test_bad_input_names_its_cause(call, error, cause):
    with pytest.raises(error, match=cause):
        call(syn.as_type(FLAWED))
