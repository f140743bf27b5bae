import numpy as np
import pytest

from tests.references import KERNELS, poisson_solve


@pytest.mark.parametrize("size", [40, 53])
@pytest.mark.parametrize("make", KERNELS, ids=lambda make: make.__name__)
def test_kernel_agrees_with_plain_numpy(make, size):
    kernel, plain = make(size)
    expected = plain()
    assert np.ptp(expected) > 0
    # The solver stops at a tolerance; the others differ only by rounding.
    np.testing.assert_allclose(kernel(), expected, atol=3e-3 if make is poisson_solve else 2e-4)
