import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from engine.core.raster import stroke_mask
from engine.core.tiles import tiles_over

places = st.tuples(st.integers(0, 1300), st.integers(0, 500))


@given(st.lists(places, min_size=1, max_size=4), st.sampled_from([8, 16]))
def test_tiles_cover_the_mask_once_and_lie_on_the_networks_grid(path, multiple):
    mask = stroke_mask((501, 1301), path, 20)
    covered = np.zeros(mask.shape, int)
    for tile in tiles_over(mask, multiple, 16):
        covered[tile.slices] += 1
        assert tile.left % multiple == tile.top % multiple == 0
        assert max(tile.shape) <= 896
    assert covered.max() == covered[mask].min() == 1


def test_a_bent_arm_costs_little_more_than_its_skin():
    arm = stroke_mask((800, 800), [(40, 40), (40, 760), (760, 760)], 32)
    assert sum(tile.area for tile in tiles_over(arm, 16, 16)) < 1.5 * arm.sum() < 0.3 * arm.size


def test_no_skin_takes_no_tile():
    assert tiles_over(np.zeros((40, 40), bool), 8, 8) == []
