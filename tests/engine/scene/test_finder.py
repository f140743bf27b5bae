import cv2
import numpy as np
import pytest

from engine.core.raster import resize
from engine.photo.photo import Photo
from engine.scene.canonical import SKIN_FRAME, FaceWarp, mean_shape
from engine.scene.finder import find_faces
from engine.scene.layout import face_roi
from tests import synthetic as syn


@pytest.fixture(scope="module")
def face():
    (found,) = find_faces(syn.sample())
    return found


@pytest.mark.parametrize("degrees", [25, -50, 90, 180])
def test_a_tilted_head_is_found_where_it_is(face, degrees):
    turn = cv2.getRotationMatrix2D((392, 500), degrees, 1)
    turn[:, 2] += 150
    (tilted,) = find_faces(Photo(cv2.warpAffine(syn.sample().pixels, turn, (1100, 1300))))
    expected = face.eyes @ turn[:, :2].T + turn[:, 2]
    assert np.abs(tilted.eyes - expected).max() < 0.05 * face.eye_distance


def test_small_faces_in_a_large_frame_come_from_left_to_right():
    frame = np.full((3000, 4500, 3), 110, np.uint8)
    small = resize(syn.sample().pixels, (248, 196))
    places = [(300, 2500), (2100, 200), (2330, 260), (4200, 1500)]
    for x, y in places:
        frame[y : y + 248, x : x + 196] = small
    found = [face.eyes[:, 0].mean() for face in find_faces(Photo(frame))]
    assert found == pytest.approx([x + 98 for x, _ in places], abs=8)


def test_a_black_and_white_face_is_found(face):
    grey = cv2.cvtColor(cv2.cvtColor(syn.sample().pixels, cv2.COLOR_RGB2GRAY), cv2.COLOR_GRAY2RGB)
    assert np.abs(find_faces(Photo(grey))[0].eyes - face.eyes).max() < 6


def test_bare_skin_and_noise_are_no_faces():
    noise = np.random.default_rng(0).integers(0, 255, (400, 400, 3), np.uint8)
    assert find_faces(Photo(noise)) == find_faces(Photo(syn.as_type(syn.skin()))) == []


def test_the_canonical_warp_meets_the_mesh_and_comes_back(face):
    roi = face_roi(syn.sample(), face)
    warp = FaceWarp(roi, face)
    corners = [33, 263, 61, 291, 152]
    assert (
        np.abs(warp.place(mean_shape()[corners]) - roi.to_analysis(face.points[corners])).max() < 3
    )
    places = np.float32(np.moveaxis(np.indices(roi.shape), 0, 2))
    there = warp.to_canonical(places)
    assert there.shape[:2] == SKIN_FRAME.shape
    error = np.abs(warp.from_canonical(there) - places)[
        roi.inside(face.points[corners[:2] + corners[:1:-1]])
    ]
    assert error.mean() < 0.5
