"""Closed eyes and soft faces."""

from dataclasses import replace

import cv2
import numpy as np
import pytest

from engine.people.culling import eye_opening, has_closed_eyes, is_softer, sharpness
from engine.render import Renderer
from engine.scene.mesh import EYES, Face
from tests.synthetic import sample


@pytest.fixture(scope="module")
def head():
    return Renderer(sample()).heads()[0]


def with_lids_lowered(head, *eyes):
    points = head.mesh.points.copy()
    for ring in eyes:
        points[ring[9:]] += 0.6 * (points[ring[7:0:-1]] - points[ring[9:]])
    return replace(head, mesh=Face(points, head.mesh.depth))


def test_only_two_lowered_lids_are_closed_eyes(head):
    heads = (
        head,
        with_lids_lowered(head, EYES[0]),
        with_lids_lowered(head, *EYES),
        replace(head, mesh=None),
    )
    assert [has_closed_eyes(eye_opening(each), []) for each in heads] == [False, False, True, False]


def test_eyes_that_are_always_narrow_are_not_closed():
    assert not has_closed_eyes(0.17, [0.18, 0.16, None])
    assert has_closed_eyes(0.17, [0.18, 0.28])


def test_blur_is_softness_and_darkness_or_distance_is_not(head):
    def measured(pixels, head=head):
        return sharpness(replace(sample(), pixels=pixels), head)

    pixels = sample().pixels
    sharp, blurred = measured(pixels), measured(cv2.GaussianBlur(pixels, (0, 0), 4))
    mesh = Face(head.mesh.points / 2, head.mesh.depth / 2)
    farther = measured(
        cv2.resize(pixels, None, fx=0.5, fy=0.5, interpolation=cv2.INTER_AREA), head.of(mesh)
    )
    darker = measured((pixels * 0.5).astype(np.uint8))
    assert [is_softer(each, [sharp]) for each in (blurred, darker, farther)] == [True, False, False]
    assert not is_softer(sharp, [blurred])
    assert not is_softer(blurred, [])
