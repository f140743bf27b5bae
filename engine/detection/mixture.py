"""Two-class GMM-MRF by expectation maximisation (Batool & Chellappa, equations 17-26)."""

from dataclasses import dataclass

import numpy as np

from engine.core.arrays import Floats, Mask
from engine.detection import _mixture
from engine.detection.gabor import LineField

BETA = 1.5
_COUPLING = 0.4  # the factor of equation 12; equation 17 omits it, and loses thin lines
_TOLERANCE = 2e-3  # of the mean log-likelihood
_AT_REST = 0.02  # deviations that a mean moves in a sweep
_SAMPLE = 8000  # pixels that are enough for a first guess and a plot
_MOST_SWEEPS = 60
_FIRST_FLAW_SHARE = 0.15
_LEAST_DEVIATION = 1e-3  # keeps a flat region's Gaussians finite


@dataclass(frozen=True, eq=False)
class MixtureFit:
    """A fitted mixture. Each pair holds clear skin, then flaw."""

    means: tuple[float, float]
    deviations: tuple[float, float]
    shares: tuple[float, float]
    log_likelihoods: tuple[float, ...]  # mean over the pixels, after each sweep
    bin_edges: Floats  # (N + 1,)
    histogram: Floats  # (N,) probability density of the responses


def orientation_prior(lines: LineField, *, horizontal: bool = False) -> Floats:
    """Return the flaw class's factor h (equation 18).

    The paper's ``β cos θ`` favours `horizontal` lines only. The default, β times the coherence,
    treats every direction alike.
    """
    return np.float32(BETA) * (np.abs(np.cos(lines.angle)) if horizontal else lines.coherence)


def fit_mixture(response: Floats, prior: Floats, where: Mask) -> tuple[Floats, MixtureFit]:
    """Fit the pixels of `where` to convergence. Return each one's probability of being a flaw."""
    values = response[where]
    sample = values[:: values.size // _SAMPLE + 1]
    threshold = np.quantile(sample, 1 - _FIRST_FLAW_SHARE)
    classes = sample[sample <= threshold], sample[sample > threshold]
    moments = np.array([[part.size, part.sum(), np.square(part).sum()] for part in classes])

    # A margin of one pixel spares the kernel all edge cases.
    response, prior, inside = np.pad(response, 1), np.pad(prior, 1), np.pad(where, 1)
    posterior = np.zeros(inside.shape, np.float32)
    mixing = inside * np.float32(_FIRST_FLAW_SHARE)
    starts, ends = inside.argmax(1), inside.shape[1] - inside[:, ::-1].argmax(1)
    spans = np.column_stack([starts, (ends - starts) * inside.any(1)]).astype(np.int32)
    pull = np.zeros((2, *inside.shape), np.float32)

    history: list[float] = []
    while len(history) < _MOST_SWEEPS:
        means, deviations = _gaussians(moments)
        sums = _mixture.sweep(
            response,
            prior,
            inside.view(np.uint8),
            spans,
            means,
            deviations,
            _COUPLING,
            posterior,
            mixing,
            pull,
        )
        moments = sums[:6].reshape(2, 3)
        history.append(float(sums[6]) / values.size)
        # The likelihood alone can level off while the flaw's Gaussian is still on its way.
        moved = np.abs(_gaussians(moments)[0] - means).max() / deviations.max()
        if len(history) > 1 and abs(history[-1] - history[-2]) < _TOLERANCE and moved < _AT_REST:
            break

    histogram, edges = np.histogram(sample, 64, (0, max(float(sample.max()), 1e-3)), density=True)
    clear_share = float(moments[0, 0]) / values.size
    fit = MixtureFit(
        means=(float(means[0]), float(means[1])),
        deviations=(float(deviations[0]), float(deviations[1])),
        shares=(clear_share, 1 - clear_share),
        log_likelihoods=tuple(history),
        bin_edges=edges.astype(np.float32),
        histogram=histogram.astype(np.float32),
    )
    # The flaw's Gaussian is the wider, so it also wins far below the skin's mean.
    return (posterior * (response > means[0]))[1:-1, 1:-1], fit


def _gaussians(moments: Floats) -> tuple[Floats, Floats]:
    """Equations 24 and 25, from each class's sums of z, z·I and z·I²."""
    weight = np.maximum(moments[:, 0], 1e-9)
    means = moments[:, 1] / weight
    variances = np.maximum(moments[:, 2] / weight - means**2, _LEAST_DEVIATION**2)
    return means.astype(np.float32), np.sqrt(variances).astype(np.float32)
