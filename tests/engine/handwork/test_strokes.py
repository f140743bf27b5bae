import msgspec
import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from msgspec.structs import replace

from engine.core.geometry import Box
from engine.core.patches import lay
from engine.core.progress import Cancelled
from engine.core.raster import blur, shrink
from engine.handwork import replay
from engine.photo.colour import SRGB
from engine.photo.photo import Photo
from engine.photo.samples import at_depth
from engine.recipe import UNTOUCHED, Healing, Look, Recipe, Region, Stroke
from engine.render import HAND_WORK, Renderer
from tests import synthetic as syn

SHAPE = 260, 300
FRAME = Box(0, 0, 300, 260)
Y, X = np.indices(SHAPE)
MIDDLE = ((150, 130),)
DISC = np.hypot(X - 150, Y - 130) < 18
SPOT = syn.spot(SHAPE, (60, 200), 3)
CLEAN = syn.as_type(syn.skin())
FLAWED = syn.as_type(syn.marked(syn.skin(), SPOT, syn.BLOOD, 0.5))
RETOUCH = Recipe(regions=(Region(0, FRAME.corners),), healing=Healing(amount=1), eye_distance=250)


def painted(pixels, *strokes, recipe=UNTOUCHED):
    return Renderer(Photo(pixels)).pixels(replace(recipe, strokes=strokes))


def rendered(renderer, recipe):
    pixels = renderer.photo.pixels.copy()
    lay(renderer.render(recipe), pixels, Box.of(pixels))
    return pixels


def scene(levels, noise=2.0):
    colour = levels[..., None] * [1.0, 0.9, 0.8]
    return np.uint8(np.rint(colour + np.random.default_rng(0).normal(0, noise, colour.shape)))


SCENES = {
    "gradient": scene(40 + 0.4 * X + 0.2 * Y),
    "edge": scene(60 + 150 * blur(X + 0.5 * Y > 215, 1.0)),
    "weave": scene(120 + 30 * np.sin(X * np.pi / 4) + 30 * np.sin(Y * np.pi / 5)),
    "shadow": scene(np.full(SHAPE, 14.0)),
}


@pytest.mark.parametrize("name", SCENES)
@pytest.mark.parametrize("mode", ["heal", "remove"])
def test_a_fill_carries_what_surrounds_it_through_the_gap(name, mode):
    clean, square = SCENES[name], Box(131, 111, 170, 150).corners
    stroke = Stroke("heal", MIDDLE, 19) if mode == "heal" else Stroke("remove", square, 2)
    result = painted(np.where(DISC[..., None], np.uint8([0, 90, 255]), clean), stroke)
    assert np.abs(blur(result, 1.5) - blur(clean, 1.5))[DISC].mean() < 2
    far = np.hypot(X - 150, Y - 130) > 33
    assert np.array_equal(result[far], clean[far])


@pytest.mark.parametrize("noise", [1, 6])
def test_a_fill_has_the_noise_of_its_surroundings(noise):
    clean = scene(90 + 0.2 * X, noise)
    made, true = (
        (each - blur(each, 2))[DISC].std()
        for each in (painted(clean, Stroke("heal", MIDDLE, 19)), clean)
    )
    assert made / true == pytest.approx(1, abs=0.1)


def test_a_hair_that_runs_on_past_the_gap_leaves_no_haze():
    clean = scene(np.full(SHAPE, 220.0), 1)
    hair = syn.line(SHAPE, (150, 130), (176, 130), 1.5)
    result = painted(np.uint8(clean * (1 - 0.8 * hair[..., None])), Stroke("heal", MIDDLE, 16))
    assert np.abs(blur(result, 2) - blur(clean, 2))[DISC & (X < 155)].mean() < 1


@pytest.mark.parametrize("dtype", [np.uint8, np.uint16, np.float32])
def test_a_clone_is_an_exact_copy(dtype):
    pixels = at_depth(FLAWED, dtype)
    result = painted(pixels, Stroke("clone", MIDDLE, 19, source=(-90, 70)))
    assert np.array_equal(result[DISC], np.roll(pixels, (-70, 90), (0, 1))[DISC])


def test_a_patch_takes_the_texture_of_its_source_and_the_tone_of_its_place():
    pixels = SCENES["gradient"]
    result = painted(pixels, Stroke("heal", MIDDLE, 19, source=(100, 0)))
    assert np.abs(blur(result, 3) - blur(pixels, 3))[DISC].mean() < 1
    grains = ((each - blur(each, 2))[DISC].ravel() for each in (result, np.roll(pixels, -100, 1)))
    assert np.corrcoef(*grains)[0, 1] > 0.95


def test_a_patch_from_even_light_follows_a_steep_shadow():
    pixels = scene(np.clip(130 + 3.0 * (X - 150), 40, 220), 1)
    result = painted(pixels, Stroke("heal", MIDDLE, 19, source=(100, 0)))
    assert np.abs(blur(result, 3) - blur(pixels, 3))[DISC].mean() < 8


@pytest.mark.parametrize("mode", ["clone", "heal"])
def test_nothing_is_copied_from_beyond_the_photo(mode):
    result = painted(CLEAN, Stroke(mode, MIDDLE, 19, source=(150, 0)))
    assert np.array_equal(result[:, 150:], CLEAN[:, 150:]) and (result != CLEAN).any()


@pytest.mark.parametrize(("mode", "stops"), [("dodge", 1), ("burn", -1)])
def test_many_faint_strokes_change_the_light_and_keep_the_colour(mode, stops):
    pixels = np.full((*SHAPE, 3), (70, 45, 30), np.uint8)
    result = painted(pixels, *[Stroke(mode, MIDDLE, 19, opacity=0.05)] * 40)
    gains = SRGB.light(result)[130, 150] / SRGB.light(pixels)[130, 150]
    assert np.log2(gains) == pytest.approx([stops] * 3, abs=0.05)


def test_dodging_clips_no_channel():
    pixels = np.full((*SHAPE, 3), (240, 180, 140), np.uint8)
    before, after = (
        SRGB.light(each)[130, 150]
        for each in (pixels, painted(pixels, *[Stroke("dodge", MIDDLE, 9)] * 4))
    )
    assert after[0] > before[0] and after / after[0] == pytest.approx(before / before[0], rel=0.02)


def test_softness_fades_beyond_the_radius_and_pressure_along_the_path():
    grey = np.full((*SHAPE, 3), 30000, np.uint16)
    stroke = Stroke("burn", ((50, 130), (250, 130)), 20, softness=1, pressures=(0.2, 1))
    stops = -np.log2(SRGB.light(painted(grey, stroke)) / SRGB.light(grey))[..., 1]
    assert stops[130, [50, 150, 250]] == pytest.approx([0.1, 0.3, 0.5], abs=0.01)
    assert stops[[150, 160, 170], 250] == pytest.approx([0.5, 0.25, 0], abs=0.01)


def test_pressure_narrows_the_heal_brush():
    changed = (painted(CLEAN, Stroke("heal", MIDDLE, 20, 0, pressures=(0.5,))) != CLEAN).any(2)
    assert np.hypot(X - 150, Y - 130)[changed].max() == pytest.approx(10.5, abs=1)


def test_a_protected_region_and_an_untouched_photo_take_no_stroke():
    left, burn = Box(0, 0, 150, 260), Stroke("burn", MIDDLE, 40)
    recipe = replace(UNTOUCHED, regions=(Region(0, left.corners, mode="protect"),))
    changed = (painted(CLEAN, burn, recipe=recipe) != CLEAN).any(2)
    assert changed.any() and not changed[left.slices].any()
    assert np.array_equal(painted(CLEAN, burn, recipe=Recipe(leave_untouched=True)), CLEAN)


def test_nothing_is_borrowed_from_a_protected_region():
    far = Box(200, 0, 300, 260)
    recipe = replace(UNTOUCHED, regions=(Region(0, far.corners, mode="protect"),))
    pixels = scene(np.full(SHAPE, 120.0), np.where(X < 200, 6, 0)[..., None])  # smooth is tempting
    result = painted(pixels, Stroke("heal", ((180, 130),), 14), recipe=recipe)
    assert (result - blur(result, 2))[122:138, 180:192].std() > 5


def test_a_clone_copies_the_retouched_picture():
    result = painted(FLAWED, Stroke("clone", MIDDLE, 19, source=(-90, 70)), recipe=RETOUCH)
    retouched = painted(FLAWED, recipe=RETOUCH)
    assert syn.share_left(retouched, FLAWED, CLEAN, SPOT) < 0.2
    assert np.array_equal(result[DISC], np.roll(retouched, (-70, 90), (0, 1))[DISC])


def test_healing_a_mark_that_the_retouch_took_leaves_no_ghost():
    result = painted(FLAWED, Stroke("heal", ((60, 200),), 10), recipe=RETOUCH)
    assert abs(syn.share_left(result, FLAWED, CLEAN, SPOT)) < 0.1


def test_a_dab_searches_and_draws_only_its_own_place(monkeypatch):
    searches, find = [], replay.find_repair
    monkeypatch.setattr(replay, "find_repair", lambda *given: searches.append(1) or find(*given))
    renderer, dabs = (
        Renderer(Photo(FLAWED)),
        tuple(Stroke("heal", ((x, 40),), 4) for x in (30, 280)),
    )
    before = renderer.render(replace(RETOUCH, strokes=dabs[:1]))
    after = renderer.render(replace(RETOUCH, strokes=dabs))
    assert after[:-1] == before
    renderer.render(replace(RETOUCH, strokes=dabs, healing=Healing(amount=0.3)))
    renderer.render(replace(RETOUCH, strokes=dabs[1:]))
    assert len(searches) == 2


PLACES = st.tuples(st.floats(-20, 100), st.floats(-20, 90))


@st.composite
def strokes(draw):
    mode = draw(st.sampled_from(["heal", "remove", "clone", "dodge", "burn", "restore"]))
    sources = PLACES if mode == "clone" else st.none() | PLACES if mode == "heal" else st.none()
    points = tuple(draw(st.lists(PLACES, min_size=1, max_size=4)))
    radius = draw(st.floats(0.01, 12) | st.sampled_from([45, 300]))
    return Stroke(mode, points, radius, draw(st.floats(0, 1)), source=draw(sources))


@settings(max_examples=60)
@given(
    st.lists(strokes(), min_size=1, max_size=4), st.sampled_from([1, 2, 9, 70]), st.integers(0, 3)
)
def test_any_strokes_give_the_same_pixels_whatever_came_before(drawn, height, deleted):
    pixels = at_depth(CLEAN[:height, :80], np.float32)
    renderer = Renderer(Photo(pixels))
    renderer.render(replace(UNTOUCHED, strokes=tuple(drawn)))
    left = (*drawn[:deleted], *drawn[deleted + 1 :])
    result = rendered(renderer, replace(UNTOUCHED, strokes=left))
    assert np.isfinite(result).all() and np.array_equal(result, painted(pixels, *left))


def test_a_cancelled_render_spoils_no_later_one():
    dabs = tuple(Stroke("heal", ((x, 200),), 6) for x in (50, 60, 70))
    renderer, recipe = Renderer(Photo(FLAWED)), replace(RETOUCH, strokes=dabs)
    renderer.render(replace(recipe, strokes=dabs[::-1]))
    calls = iter(range(20))

    def impatient(done, step):
        if step == "Healing" and next(calls, None) is None:
            raise Cancelled

    with pytest.raises(Cancelled):
        renderer.render(recipe, impatient)
    assert np.array_equal(rendered(renderer, recipe), painted(FLAWED, *dabs, recipe=RETOUCH))


def test_a_draft_keeps_the_strokes_and_what_was_restored():
    both = Stroke("burn", MIDDLE, 19), Stroke("restore", ((60, 200),), 20)
    renderer, recipe = Renderer(Photo(FLAWED)), replace(RETOUCH, strokes=both)
    renderer.render(recipe)
    recipe = replace(recipe, healing=Healing(amount=0.1))
    (draft,) = renderer.draft(recipe, FRAME)
    exact = shrink(rendered(renderer, recipe), draft.grid.step)
    assert np.abs(draft.pixels.astype(int) - exact).max() <= 2


def test_strokes_are_the_last_layer_and_need_no_face():
    burn = (Stroke("burn", MIDDLE, 19),)
    renderer = Renderer(Photo(FLAWED))
    (_, retouched), (title, last) = renderer.steps(replace(RETOUCH, strokes=burn))
    assert title == HAND_WORK and np.array_equal(retouched, renderer.pixels(RETOUCH))
    assert (last != retouched)[DISC].all()
    assert [title for title, _ in renderer.steps(Recipe(strokes=burn))] == [HAND_WORK]


def test_strokes_are_warped_with_the_face_and_restore_holds_its_shape():
    photo, renderer = syn.sample(), Renderer(syn.sample())
    jaw = tuple(map(tuple, renderer.heads()[0].mesh.to_photo([[-0.7, 1.2], [0.7, 1.2]]).tolist()))
    both = Stroke("restore", jaw[:1], 30), Stroke("burn", jaw[1:], 10)
    recipe = replace(UNTOUCHED, look=Look(age=-20), strokes=both)
    result, held = renderer.pixels(recipe), Box.around(jaw[:1]).grown(12).slices
    assert np.array_equal(rendered(renderer, recipe), result)
    assert np.array_equal(result[held], photo.pixels[held])


@pytest.mark.parametrize(
    ("fields", "cause"),
    [
        ({"mode": "clone"}, "needs a source"),
        ({"mode": "burn", "source": [1, 2]}, "has no source"),
        ({"mode": "heal", "pressures": [1, 1]}, "one pressure for each"),
    ],
)
def test_a_stored_stroke_that_makes_no_sense_is_refused(fields, cause):
    with pytest.raises(msgspec.ValidationError, match=cause):
        msgspec.convert({"points": [[1, 1]], "radius": 2} | fields, Stroke)
