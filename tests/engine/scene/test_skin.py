import cv2
import numpy as np
import pytest

from engine.core.geometry import Box
from engine.core.raster import polygon_mask, resize
from engine.photo.photo import Photo
from engine.photo.reading import read_photo
from engine.recipe import UNTOUCHED, Corrections, Healing, Look, Recipe, Region, SkinStroke
from engine.render import Renderer
from engine.scene.mesh import BROWS, EYES, LIPS
from engine.scene.skin import wears_glasses
from tests import synthetic as syn


def skin_at(site, *in_frame):
    columns, rows = site.to_analysis(site.face.to_photo(in_frame)).round().astype(int).T
    return site.skin[rows, columns].tolist()


def test_a_polygon_over_the_whole_photo_spares_eyes_brows_and_lips():
    photo = syn.sample()
    renderer = Renderer(photo)
    recipe = Recipe(
        regions=(Region(0, Box.of(photo.pixels).corners),),
        healing=Healing(amount=1, sensitivity=1, moles=1),
        look=Look(melanin=1, redness=-1),
    )
    changed = (renderer.pixels(recipe) != photo.pixels).any(2)
    points = renderer.heads()[0].mesh.points
    assert not changed[
        polygon_mask(changed.shape, *(points[ring] for ring in (*EYES, *BROWS, LIPS)))
    ].any()
    assert changed.mean() > 0.1


def test_the_proposed_zones_cover_the_skin_up_to_the_hairline():
    renderer = Renderer(syn.sample())
    regions, (site,) = renderer.proposed_regions(), renderer.sites(UNTOUCHED)
    names = {region.name.split(",")[0] for region in regions if region.lines}
    assert names == {
        "Forehead",
        "Between the brows",
        "Under eye",
        "Crow's feet",
        "Cheek",
        "Nose",
        "Chin and mouth",
    }
    assert site.inside(*(region.points for region in regions))[site.skin].mean() > 0.93
    assert skin_at(site, (0, -0.95), (0, -1.5), (0.6, 0.5)) == [True, False, True]


def test_thin_wire_frames_are_not_skin():
    face = Renderer(syn.sample()).heads()[0].mesh
    pixels = syn.sample().pixels.copy()
    angles = np.linspace(0, 2 * np.pi, 80)
    rim = np.column_stack([0.53 + 0.41 * np.cos(angles), 0.07 + 0.3 * np.sin(angles)])
    for wire in rim, rim * [-1, 1], [[-0.15, -0.03], [0.15, -0.03]]:
        cv2.polylines(
            pixels,
            [face.to_photo(wire).round().astype(np.int32)],
            False,
            (90, 60, 45),
            2,
            cv2.LINE_AA,
        )
    (site,) = Renderer(Photo(pixels)).sites(UNTOUCHED)
    assert not any(skin_at(site, *rim[5:35]))
    assert skin_at(site, (0.53, 0.55)) == [True]


@pytest.mark.parametrize(
    ("name", "glasses", "bearded"),
    [("14mp-man", True, True), ("24mp-adobe-rgb", True, False), ("14mp-woman-a", False, False)],
)
def test_real_glasses_and_beards(data, name, glasses, bearded):
    (site,) = Renderer(read_photo(data / "portraits" / f"{name}.jpg")).sites(UNTOUCHED)
    assert wears_glasses(site, site.face, site.parts) == glasses
    # Low on the chin: the middle of this bearded one is bare.
    chin = site.skin[site.brushed(site.face.points[[140, 175, 369]], 0.06 * site.eye_distance)]
    assert chin.mean() < 0.2 if bearded else chin.mean() > 0.8


def skin_with_no_face(pixels):
    renderer = Renderer(Photo(np.ascontiguousarray(pixels)))
    assert not renderer.heads()
    (site,) = renderer.sites(Recipe(regions=(Region(0, Box.of(pixels).corners),)))
    return resize(site.skin, pixels.shape)


def test_a_collar_in_a_region_with_no_face_is_not_skin(data):
    photo = read_photo(data / "portraits" / "24mp-adobe-rgb.jpg")
    mesh = Renderer(photo).heads()[0].mesh
    pixels = photo.pixels[Box.around(mesh.to_photo([[-1.4, 1.55], [1.4, 3.2]])).slices]
    skin, warmth = skin_with_no_face(pixels), pixels[..., 0] / (pixels[..., 2] + 1.0)
    assert skin[warmth < 1.12].mean() < 0.03
    assert skin[: len(skin) // 5][warmth[: len(skin) // 5] > 1.3].mean() > 0.8


def test_skin_too_close_to_recognise_is_taken_at_the_users_word():
    assert skin_with_no_face(syn.as_type(syn.skin())).all()


def test_faces_cheek_to_cheek_share_no_skin():
    pixels = syn.sample().pixels
    pair = np.hstack([pixels[:, :610], pixels[:, 175:]])
    owners = np.zeros(pair.shape[:2], int)
    sites = Renderer(Photo(pair)).sites(UNTOUCHED)
    for site in sites:
        columns, rows = site.to_photo(np.argwhere(site.skin)[:, ::-1]).round().astype(int).T
        owners[rows, columns] += 1
    assert len(sites) == 2
    assert (owners > 1).sum() < 0.002 * (owners > 0).sum()


@pytest.mark.parametrize(
    "light",
    [np.eye(3) * 0.35, np.diag([0.3, 0.9, 1.0]), np.full((3, 3), 1 / 3)],
    ids=["dark", "teal", "black and white"],
)
def test_the_same_skin_is_found_in_any_light(light):
    (plain,) = Renderer(syn.sample()).sites(UNTOUCHED)
    (site,) = Renderer(Photo(cv2.transform(syn.sample().pixels, light))).sites(UNTOUCHED)
    skin = plain.taken_from(site, site.skin)
    assert (skin & plain.skin).sum() > 0.85 * (skin | plain.skin).sum()


def test_the_brush_corrects_the_mask_and_a_later_stroke_wins():
    renderer = Renderer(syn.sample())
    cheek, brow = renderer.heads()[0].mesh.points[[50, 105]].tolist()
    strokes = SkinStroke(False, (tuple(cheek),), 20), SkinStroke(True, (tuple(brow),), 10)

    def is_skin(*strokes):
        (site,) = renderer.sites(Recipe(corrections=Corrections(skin=strokes)))
        return skin_at(site, *site.face.to_frame([cheek, brow]))

    assert is_skin() == [True, False]
    assert is_skin(*strokes) == [False, True]
    assert is_skin(*strokes, SkinStroke(True, (tuple(cheek),), 8)) == [True, True]


def test_a_region_on_the_backdrop_gets_a_notice():
    renderer = Renderer(syn.sample())
    wall = Region(0, Box(2, 2, 40, 60).corners, "Wall")
    cheek = Region(1, Box.around(renderer.heads()[0].mesh.points[50]).grown(30).corners, "Cheek")
    (notice,) = renderer.notices(Recipe(regions=(wall, cheek)))
    assert "“Wall” covers no skin" in notice


@pytest.mark.parametrize(
    ("name", "skin", "not_skin"),
    [
        ("niqab", [], [(0.5, 0.7), (0.55, 0.15)]),
        ("hijab-profile", [(0.56, 0.5)], [(0.3, 0.5), (0.45, 0.8)]),
        ("bare-skin-closeup", [(0.45, 0.5), (0.4, 0.9)], [(0.15, 0.5)]),
        ("studio-dark-skin", [(0.5, 0.31), (0.6, 0.85)], [(0.5, 0.1), (0.2, 0.9)]),
    ],
)
def test_skin_in_real_photos(data, name, skin, not_skin):
    photo = read_photo(next((data / "wild").glob(f"{name}.??g")))
    renderer = Renderer(photo)
    found = np.zeros(photo.pixels.shape[:2], bool)
    for site in renderer.sites(Recipe(regions=renderer.proposed_regions())):
        found[site.box.slices] |= resize(site.skin, site.box.shape)
    places = (np.array(skin + not_skin) * found.shape[::-1]).astype(int)
    assert found[places[:, 1], places[:, 0]].tolist() == [True] * len(skin) + [False] * len(
        not_skin
    )
