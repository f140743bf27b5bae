"""Choose each wavelet coefficient by its neighbourhood (Tiddeman et al., algorithm 1)."""

from libc.math cimport fabsf

from engine.core._fastmath cimport fast_exp

cdef enum:
    MOST = 64  # examples
    BINS = 33  # of the histogram, over four deviations to either side of the mean
    REACH = 6  # bins that a sample is smoothed over


cdef void add_distances(const float* examples, float own, float* sums, int count) noexcept nogil:
    cdef int i
    for i in range(count):
        sums[i] += (examples[i] - own) * (examples[i] - own)


cdef float likeliest(
    const float* values, const float* weights, int count, float mean, float bin_width,
    const float* smoothing,
) noexcept nogil:
    """Steps 3.2 to 5: the peak of the weighted, smoothed histogram."""
    cdef float histogram[BINS + 2 * REACH]
    cdef int i, k, at, best = 0
    for k in range(BINS + 2 * REACH):
        histogram[k] = 0
    for i in range(count):
        at = <int>min(max((values[i] - mean) / bin_width + BINS / 2.0, 0), BINS - 1)
        for k in range(2 * REACH + 1):
            histogram[at + k] += weights[i] * smoothing[k]
    for k in range(BINS):
        if histogram[REACH + k] > histogram[REACH + best]:
            best = k
    return mean + (best - BINS // 2) * bin_width


def choose(
    const float[:, :, ::1] examples,
    const float[:, :, ::1] context,
    const float[:, :, ::1] prior,
    const float[:, ::1] deviation,
    float smoothing,
    unsigned char[:, ::1] chosen,
):
    """Scan a subband and record, at each place, the example with the likeliest coefficient.

    The first three are (H, W, examples). `context` is each example's squared distance from the
    result at the coarser levels, and `prior` its weight. `smoothing` is h, in local deviations.
    """
    cdef Py_ssize_t height = examples.shape[0], width = examples.shape[1], y, x, v, u
    cdef int count = examples.shape[2], i, best
    if count > MOST:
        raise ValueError(f"at most {MOST} examples can be blended, not {count}")
    cdef float sums[MOST]
    cdef float weights[MOST]
    cdef float bell[2 * REACH + 1]
    cdef float scale, least, mean, total, peak, score, best_score
    cdef const float* here
    for i in range(2 * REACH + 1):
        bell[i] = fast_exp(-0.5 * ((i - REACH) / (4 * smoothing)) ** 2)

    with nogil:
        for y in range(height):
            for x in range(width):
                for i in range(count):
                    sums[i] = 0
                for v in range(max(y - 2, 0), y + 1):  # the 12-point half plane
                    for u in range(max(x - 2, 0), x if v == y else min(x + 3, width)):
                        here = &examples[v, u, 0]
                        add_distances(here, here[chosen[v, u]], sums, count)
                here, scale = &examples[y, x, 0], 1 / (deviation[y, x] * deviation[y, x])
                least = 1e30
                for i in range(count):
                    sums[i] = (sums[i] * scale + context[y, x, i]) / (2 * smoothing * smoothing)
                    if prior[y, x, i] > 0:
                        least = min(least, sums[i])
                mean, total = 0, 1e-30
                for i in range(count):
                    weights[i] = prior[y, x, i] * fast_exp(min(least - sums[i], <float>0))
                for i in range(count):
                    mean += prior[y, x, i] * here[i]
                    total += prior[y, x, i]
                peak = likeliest(here, weights, count, mean / total, deviation[y, x] / 4, bell)

                # An actual coefficient is taken, so that its colour can come along.
                best, best_score = 0, -1
                for i in range(count):
                    score = fabsf(here[i] - peak) / (smoothing * deviation[y, x])
                    score = weights[i] * fast_exp(<float>-0.5 * score * score)
                    if score > best_score:
                        best, best_score = i, score
                chosen[y, x] = best
