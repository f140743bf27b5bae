import cv2
import numpy as np
import pytest

from engine.core.geometry import Box
from engine.core.raster import polygon_mask
from engine.photo.photo import Photo
from engine.photo.reading import read_photo
from engine.recipe import UNTOUCHED, Healing, Look, Recipe, Region
from engine.render import Renderer
from engine.scene.glasses import wears_glasses
from engine.scene.mesh import BROWS, EYES, LIPS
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
    names = {region.name.split(",")[0] for region in regions}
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


def test_thin_wire_frames_are_traced():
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
    assert wears_glasses(site, site.face) == glasses
    chin = site.brushed(site.face.points[[199]], 0.12 * site.eye_distance)
    assert (site.skin[chin].mean() < 0.2) == bearded


def test_a_white_collar_in_a_drawn_region_is_not_skin():
    density = syn.skin(tone=(1.3, 1.75, 2.0))
    density[220:] = syn.skin(tone=(0.2, 0.2, 0.2))[220:]
    recipe = Recipe(regions=(Region(0, Box.of(density).corners),), eye_distance=250)
    (site,) = Renderer(Photo(syn.as_type(density))).sites(recipe)
    assert site.skin[:200].all()
    assert not site.skin[220:].any()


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
