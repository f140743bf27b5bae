import cv2
import numpy as np
import pytest

from engine.core.geometry import Box, Grid
from engine.photo.display import Display
from engine.photo.photo import Photo
from engine.preview import thumbnails
from engine.preview.pyramid import screen_pyramid


@pytest.mark.parametrize(
    "face", [Box(-20, 5, 80, 125), Box(250, 150, 330, 260), Box(0, 0, 900, 90)]
)
def test_a_faces_square_lies_inside_the_photo(face):
    frame = Box(0, 0, 300, 200)
    square = thumbnails.square_round(face, frame)
    assert frame.holds(square)
    assert square.width == square.height
    assert square.overlaps(face)


def test_a_proof_is_the_box_that_was_asked_for():
    pixels, box = np.zeros((3000, 2001, 3), np.uint8), Box(333, 777, 1933, 2377)
    pixels[box.slices] = 200, 120, 60
    pyramid = screen_pyramid(Photo(pixels), pixels, Grid(Box.of(pixels)), Display())
    picture = cv2.imdecode(np.frombuffer(thumbnails.thumbnail_of(pyramid, (), box), np.uint8), 1)
    assert picture.shape == (thumbnails.EDGE, thumbnails.EDGE, 3)
    assert np.allclose(picture[8:-8, 8:-8], (60, 120, 200), atol=3)


def test_the_store_outlives_a_run_and_keeps_to_its_size(tmp_path, monkeypatch):
    monkeypatch.setenv("RETOUCH_CACHE_DIR", str(tmp_path))
    monkeypatch.setattr(thumbnails, "MOST_BYTES", 5000)
    for number in range(20):
        thumbnails.ThumbnailStore().put(number, bytes(1000))
    assert thumbnails.ThumbnailStore().get(19) == bytes(1000)
    assert sum(path.stat().st_size for path in (tmp_path / "proofs").iterdir()) <= 6000


def test_the_store_works_without_a_disk(tmp_path, monkeypatch):
    (tmp_path / "file").touch()
    monkeypatch.setenv("RETOUCH_CACHE_DIR", str(tmp_path / "file"))
    store = thumbnails.ThumbnailStore()
    store.put("a", b"picture")
    assert (store.get("a"), store.get("b")) == (b"picture", None)
