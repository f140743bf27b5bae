import numpy as np
from PIL import Image

from engine.photo.reading import read_photo
from installer.proof_photos import make_photos
from tests.engine.photo.pictures import shown, smooth


def test_the_jpeg_heic_and_raw_show_the_same_picture(tmp_path):
    pixels = smooth(shape=(120, 160))
    Image.fromarray(pixels).save(tmp_path / "portrait.png")
    photos = [
        read_photo(path) for path in make_photos(tmp_path / "portrait.png", tmp_path / "made")
    ]
    assert [photo.format for photo in photos] == ["jpeg", "heif", "raw"]
    for photo in photos:
        assert np.abs(shown(photo) - pixels)[30:-5, 5:-5].mean() < 2
