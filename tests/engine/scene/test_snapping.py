import numpy as np

from engine.core.raster import blur, shrink
from engine.scene.snapping import STEP, Edges
from tests import synthetic as syn


def test_a_soft_edge_moves_onto_the_photos():
    density = syn.skin((120, 120))
    density[:, 61:] = syn.skin((120, 120), syn.DARK)[:, 61:]
    misplaced = np.zeros((120, 120), np.float32)
    misplaced[:, :63] = 1
    share = Edges(density, 6).snapped(shrink(blur(misplaced, 4), STEP))
    assert share[:, :61].min() > 0.6 > share[:, 61:].max()
    assert share[:, :30].min() == 1 and share[:, 95:].max() == 0
