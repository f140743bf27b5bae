import io

import numpy as np
import pytest
from PIL import Image

from engine.photo.formats import jpeg_bands
from tests.engine.photo.pictures import noise, saved


@pytest.mark.parametrize("channels, quality", [(1, 95), (3, 100), (3, 80), (3, 1)])
@pytest.mark.parametrize("shape", [(1, 1), (333, 37), (17, 1)])
def test_joined_bands_decode_as_a_single_pass_does(monkeypatch, channels, quality, shape):
    monkeypatch.setattr(jpeg_bands, "_BLOCKS_IN_A_BAND", 6)
    samples, full_chroma = noise(channels=channels, shape=shape), quality > 90
    joined = io.BytesIO(jpeg_bands.encode_in_bands(samples, quality, full_chroma))
    options = {"format": "JPEG", "quality": quality, "subsampling": 0 if full_chroma else 2}
    single = saved(io.BytesIO(), samples[..., 0] if channels == 1 else samples, **options)
    assert np.array_equal(Image.open(joined), Image.open(single))
