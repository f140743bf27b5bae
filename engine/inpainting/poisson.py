"""Smooth tone across gaps, from the skin around them."""

import numpy as np

from engine.core.arrays import Density, Floats, Mask
from engine.core.raster import dilate, masked_blur, resize, shrink, times
from engine.inpainting import _poisson

_OMEGA = 1.7
_TOLERANCE = 3e-4  # density; a fifteenth of an 8-bit level at white
_MOST_SWEEPS, _FEW_SWEEPS = 200, 24
_STEP = 4  # from one level to the next coarser
_SMALLEST_LEVEL = 4  # pixels across
_OUTWARDS_SIGMA = 0.7  # cells
_FIXED = 8.0  # the trust that stands for a fixed pixel on a coarser level
_NO_WEIGHT = 1e-9


def membrane(
    values: Density, trust: Floats, unknown: Mask, domain: Mask, *, guess: Density | None = None
) -> Density:
    """Return `values` with the `unknown` pixels stretched smooth.

    Minimises ``Σ trust·(f - values)² + Σ |∇f|²``. A trust of 0 ignores the pixel's value; one of
    t smooths over about 1/√t pixels. Pixels outside `domain` have no say, so that lips and hair
    cannot bleed in. A `guess` near the result saves time.
    """
    unknown = np.ascontiguousarray(unknown)
    domain = domain | unknown
    result = np.array(values, np.float32, order="C")
    guess = _first_guess(result, trust, unknown, domain) if guess is None else guess
    _poisson.relax(
        result,
        np.ascontiguousarray(guess),
        None,
        np.ascontiguousarray(trust, np.float32),
        unknown.view(np.uint8),
        domain.view(np.uint8),
        _OMEGA,
        _TOLERANCE,
        _MOST_SWEEPS,
    )
    return result


def harmonic(values: Floats, unknown: Mask, white: float = 1.0) -> Floats:
    """Return `values`, which range up to about `white`, with the `unknown` pixels stretched smooth.

    Only the rim counts. At full size a few sweeps settle its noise; the rest comes from below.
    """
    unknown, result = np.ascontiguousarray(unknown), np.array(values, np.float32, order="C")
    domain, no_trust = dilate(unknown, 1), np.zeros(unknown.shape, np.float32)
    guess = _first_guess(result / np.float32(white), no_trust, unknown, domain) * np.float32(white)
    _poisson.relax(
        result, guess, None, no_trust, unknown.view(np.uint8), domain.view(np.uint8),
        _OMEGA, _TOLERANCE * white, _FEW_SWEEPS,
    )  # fmt: skip
    return result


def _first_guess(values: Density, trust: Floats, unknown: Mask, domain: Mask) -> Density:
    """Solve a quarter-size copy, since relaxation is slow to cross wide gaps."""
    weight = np.where(unknown, trust, domain * np.float32(_FIXED))
    if min(unknown.shape) < _STEP * _SMALLEST_LEVEL:
        total = weight.sum()
        mean = times(values, weight).sum((0, 1)) / total if total else values.mean((0, 1))
        return np.ascontiguousarray(np.broadcast_to(mean, values.shape), np.float32)
    coarse_weight = shrink(weight, _STEP)
    coarse = times(shrink(times(values, weight), _STEP), 1 / np.maximum(coarse_weight, _NO_WEIGHT))
    coarse_domain = shrink(domain.astype(np.float32), _STEP) > 0
    loose = coarse_weight < _FIXED / _STEP
    solved = membrane(coarse, _STEP**2 * coarse_weight, loose & coarse_domain, coarse_domain)
    # Carry the solution one cell outwards, so that enlarging does not mix in the void.
    outwards = masked_blur(solved, coarse_domain, _OUTWARDS_SIGMA)
    return resize(np.where(coarse_domain[..., None], solved, outwards), unknown.shape)


def screened_poisson(pull: Density, screening: float, where: Mask) -> Density:
    """Solve ``(screening + 4)·f - Σ neighbours = pull`` in `where`, with f = 0 all round it."""
    result, everywhere = np.zeros_like(pull), np.ones(where.shape, np.uint8)
    weight = np.full(where.shape, screening, np.float32)
    unknown = np.ascontiguousarray(where).view(np.uint8)
    _poisson.relax(
        result, result, pull, weight, unknown, everywhere, _OMEGA, _TOLERANCE, _MOST_SWEEPS
    )
    return result
