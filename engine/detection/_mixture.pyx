"""One sweep of expectation maximisation for the two-class GMM-MRF."""

import numpy as np

from cython.parallel cimport prange
from libc.math cimport logf

from engine.core._fastmath cimport fast_exp, fast_log
from engine.core._vectors cimport wide_void

cdef enum:
    BANDS = 4  # each has sums of its own; fixed, so that the thread count changes nothing


cdef inline Py_ssize_t first_row(Py_ssize_t band, Py_ssize_t height) noexcept nogil:
    return 1 + (height - 2) * band // BANDS


cdef wide_void expect_row(
    const float* response, const float* mixing, const unsigned char* inside,
    const float* means, const float* deviations, float* posterior, float* likelihood, int width,
) noexcept nogil:
    """Equation 21, in logs."""
    cdef float clear_mean = means[0], clear_scale = 1 / deviations[0]
    cdef float flaw_mean = means[1], flaw_scale = 1 / deviations[1]
    cdef float clear_log = logf(clear_scale) - <float>0.918938533
    cdef float flaw_log = logf(flaw_scale) - <float>0.918938533
    cdef float clear, flaw, top
    cdef int x
    for x in range(width):
        clear = (response[x] - clear_mean) * clear_scale
        flaw = (response[x] - flaw_mean) * flaw_scale
        clear = clear_log - <float>0.5 * clear * clear
        flaw = flaw_log - <float>0.5 * flaw * flaw
        top = max(clear, flaw)
        clear = (<float>1 - mixing[x]) * fast_exp(clear - top) + <float>1e-30
        flaw = mixing[x] * fast_exp(flaw - top)
        posterior[x] = inside[x] * flaw / (clear + flaw)
        likelihood[x] = top + fast_log(clear + flaw)


cdef wide_void add_moments(
    const float* response, const float* posterior, const unsigned char* inside,
    const float* likelihood, float* sums, Py_ssize_t stride, Py_ssize_t span,
) noexcept nogil:
    """Sum down the columns, not along the row: that vectorises without reordering a sum."""
    cdef Py_ssize_t x
    for x in range(span):
        sums[x] += inside[x] - posterior[x]
    for x in range(span):
        sums[stride + x] += (inside[x] - posterior[x]) * response[x]
    for x in range(span):
        sums[2 * stride + x] += (inside[x] - posterior[x]) * response[x] * response[x]
    for x in range(span):
        sums[3 * stride + x] += posterior[x]
    for x in range(span):
        sums[4 * stride + x] += posterior[x] * response[x]
    for x in range(span):
        sums[5 * stride + x] += posterior[x] * response[x] * response[x]
    for x in range(span):
        sums[6 * stride + x] += inside[x] * likelihood[x]


cdef wide_void pull_row(
    const float* posterior, const float* mixing, const float* prior,
    const unsigned char* inside, float* clear, float* flaw, int width,
) noexcept nogil:
    """Each pixel's term h·(z + π) of equation 17, for both classes."""
    cdef int x
    for x in range(width):
        clear[x] = inside[x] * (<float>2 - posterior[x] - mixing[x])
    for x in range(width):
        flaw[x] = inside[x] * prior[x] * (posterior[x] + mixing[x])


cdef inline float three(const float* first) noexcept nogil:
    return first[0] + first[1] + first[2]


cdef inline float around(const float* at, Py_ssize_t width) noexcept nogil:
    return three(at - width - 1) + three(at - 1) + three(at + width - 1)


cdef wide_void mix_row(
    const float* clear, const float* flaw, const float* posterior, float coupling,
    float* mixing, float* scratch, Py_ssize_t width, Py_ssize_t span,
) noexcept nogil:
    """Equations 17 and 26, in short loops that the compiler can prove safe to vectorise."""
    cdef Py_ssize_t x
    for x in range(span):
        scratch[x] = fast_exp(coupling * around(clear + x, width))
    for x in range(span):
        mixing[x] = fast_exp(coupling * around(flaw + x, width))
    for x in range(span):
        mixing[x] = (posterior[x] + mixing[x]) / (<float>1 + scratch[x] + mixing[x])


def sweep(
    const float[:, ::1] response,
    const float[:, ::1] prior,
    const unsigned char[:, ::1] inside,
    const int[:, ::1] spans,
    const float[::1] means,
    const float[::1] deviations,
    float coupling,
    float[:, ::1] posterior,
    float[:, ::1] mixing,
    float[:, :, ::1] pull,
):
    """Update the flaw's `posterior` and `mixing`. The outermost pixels must not be `inside`.

    `spans` gives the start and length of each row's part that is. `pull` is room for two planes,
    0 at first.
    Returns the sums of z, z·I and z·I² for clear skin and for the flaw, then the log-likelihood.
    """
    cdef Py_ssize_t height = inside.shape[0], width = inside.shape[1], band, y, x, span
    cdef bint large = height * width > 20000
    cdef float[:, ::1] scratch = np.empty((BANDS, width), np.float32)
    cdef float[:, :, ::1] sums = np.zeros((BANDS, 7, width), np.float32)
    for band in prange(BANDS, nogil=True, schedule="static", use_threads_if=large):
        for y in range(first_row(band, height), first_row(band + 1, height)):
            x, span = spans[y, 0], spans[y, 1]
            expect_row(
                &response[y, x], &mixing[y, x], &inside[y, x], &means[0], &deviations[0],
                &posterior[y, x], &scratch[band, 0], span,
            )
            add_moments(
                &response[y, x], &posterior[y, x], &inside[y, x], &scratch[band, 0],
                &sums[band, 0, x], width, span,
            )
            pull_row(
                &posterior[y, x], &mixing[y, x], &prior[y, x], &inside[y, x],
                &pull[0, y, x], &pull[1, y, x], span,
            )
    for band in prange(BANDS, nogil=True, schedule="static", use_threads_if=large):
        for y in range(first_row(band, height), first_row(band + 1, height)):
            x, span = spans[y, 0], spans[y, 1]
            mix_row(
                &pull[0, y, x], &pull[1, y, x], &posterior[y, x], coupling, &mixing[y, x],
                &scratch[band, 0], width, span,
            )
    return np.sum(sums, axis=(0, 2), dtype=np.float64)
