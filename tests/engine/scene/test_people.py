import json

import numpy as np
import pytest
from msgspec.structs import replace

from engine.core.geometry import Box
from engine.core.raster import resize
from engine.photo.photo import Photo
from engine.photo.reading import read_photo
from engine.recipe import UNTOUCHED, Corrections, Look, Recipe, Stroke
from engine.render import Renderer
from engine.shoot.recipe_file import read_recipe_file
from tests import synthetic as syn


def wild(data, name):
    return Renderer(read_photo(next((data / "wild").glob(f"{name}.??g"))))


@pytest.fixture(scope="module")
def trio():
    """A face too small for version 1, left of two that it numbered 0 and 1."""
    pixels = syn.sample().pixels
    height, width = pixels.shape[:2]
    unit = Renderer(syn.sample()).heads()[0].eye_distance
    frame = np.full((420, 800, 3), 120, np.uint8)
    for left, eye_distance in (20, 20), (180, 70), (490, 70):
        shape = [round(side * eye_distance / unit) for side in (height, width)]
        frame[20 : 20 + shape[0], left : left + shape[1]] = resize(pixels, shape)[
            :400, : 800 - left
        ]
    return Renderer(Photo(frame))


def version_1(tmp_path, **recipe):
    (tmp_path / "old.json").write_text(json.dumps({"version": 1, "recipe": recipe}))
    return read_recipe_file(tmp_path / "old.json").recipe


@pytest.mark.parametrize(
    ("name", "count"), [("bridal-party", 5), ("profile-headwrap", 1), ("acne-half-face", 1)]
)
def test_profiles_cut_faces_and_small_ones_are_found(data, name, count):
    assert len(wild(data, name).heads()) == count


def test_a_profile_is_retouched_and_the_tools_that_need_a_mesh_say_why_not(data):
    renderer = wild(data, "profile-headwrap")
    assert renderer.heads()[0].mesh is None
    assert "Face" in {region.name for region in renderer.proposed_regions()}
    assert any("profile" in each for each in renderer.notices(Recipe(look=Look(age=20))))


def test_neck_and_body_are_proposed_and_share_no_skin_with_the_face(data):
    renderer = wild(data, "stray-hairs")
    regions = renderer.proposed_regions()
    assert {"Neck", "Body"} <= {region.name for region in regions if not region.lines}
    face, *body = renderer.sites(Recipe(regions=regions))
    for site in body:
        assert site.head is face.head and not site.is_face
        assert (face.taken_from(site, site.skin) & face.skin).sum() < 0.002 * face.skin.sum()
    dab = Stroke("heal", (tuple(np.mean(body[0].box.corners, axis=0).tolist()),), 5)
    assert renderer.sites(Recipe(regions=regions, strokes=(dab,)))[1:] == body


@pytest.mark.parametrize("with_regions", [False, True])
def test_a_version_1_look_stays_with_its_person_when_more_are_found(trio, tmp_path, with_regions):
    _, first, second = trio.heads()
    stored = {"face_looks": [{"face": 1, "look": {"melanin": 1}}]}
    if with_regions:
        stored["regions"] = [
            {"id": n, "face": n, "points": Box.around(head.centre).grown(20).corners}
            for n, head in enumerate((first, second))
        ]
    recipe = version_1(tmp_path, **stored)
    assert trio.heads(recipe) == [first, second]
    assert [recipe.look_of(head.place).melanin for head in trio.heads()] == [0, 0, 1]
    assert (recipe.faces[0].place is not None) == with_regions
    assert any("from the left" in each for each in trio.notices(recipe)) != with_regions


def test_a_version_1_edit_gains_no_area(data, tmp_path):
    renderer = wild(data, "freckles-red-hair")
    changed = (
        renderer.pixels(version_1(tmp_path, look={"melanin": 1})) != renderer.photo.pixels
    ).any(2)
    face = renderer.sites(UNTOUCHED)[0].box.slices
    assert changed[face].sum() == changed.sum() > 0


def test_a_dismissed_face_is_left_alone(trio):
    small, first, second = trio.heads()
    recipe = Recipe(look=Look(melanin=1), corrections=Corrections(dismissed=(first.place.centre,)))
    assert trio.heads(recipe) == [small, second]
    changed = (trio.pixels(recipe) != trio.photo.pixels).any(2)
    assert not changed[first.box.slices].any() and changed[second.box.slices].any()


def test_a_face_added_by_its_box_gets_a_mesh_if_one_fits(trio):
    first = trio.heads()[1]
    corners = first.box.corners[::2]
    corrections = Corrections(
        added=(corners, ((20, 200), (120, 330))), dismissed=(first.place.centre,)
    )
    heads = trio.heads(replace(UNTOUCHED, corrections=corrections))
    (again,) = (head for head in heads if head.covers(first.centre))
    assert np.abs(again.mesh.eyes - first.mesh.eyes).max() < 4
    assert sum(head.mesh is None for head in heads) == 1
