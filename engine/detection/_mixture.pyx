"""One sweep of expectation maximisation for the two-class GMM-MRF."""

import numpy as np

from libc.math cimport logf

from engine._fastmath cimport fast_exp, fast_log


cdef void expect_row(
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


cdef void pull_row(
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


cdef void mix_row(
    const float* clear, const float* flaw, const float* posterior, float coupling,
    float* mixing, float* scratch, Py_ssize_t width,
) noexcept nogil:
    """Equations 17 and 26, in short loops that the compiler can prove safe to vectorise."""
    cdef Py_ssize_t x
    for x in range(1, width - 1):
        scratch[x] = fast_exp(coupling * around(clear + x, width))
    for x in range(1, width - 1):
        mixing[x] = fast_exp(coupling * around(flaw + x, width))
    for x in range(1, width - 1):
        mixing[x] = (posterior[x] + mixing[x]) / (<float>1 + scratch[x] + mixing[x])


def sweep(
    const float[:, ::1] response,
    const float[:, ::1] prior,
    const unsigned char[:, ::1] inside,
    const float[::1] means,
    const float[::1] deviations,
    float coupling,
    float[:, ::1] posterior,
    float[:, ::1] mixing,
):
    """Update the flaw's `posterior` and `mixing`. The outermost pixels must not be `inside`.

    Returns the sums of z, z·I and z·I² for clear skin and for the flaw, then the log-likelihood.
    """
    cdef int height = inside.shape[0], width = inside.shape[1], y, x
    cdef float[:, :, ::1] pull = np.zeros((2, height, width), np.float32)
    cdef float[::1] likelihood = np.empty(width, np.float32)
    cdef double count = 0, first = 0, second = 0, flaws = 0, flaw_first = 0, flaw_second = 0
    cdef double total = 0, value, z
    with nogil:
        for y in range(1, height - 1):
            expect_row(
                &response[y, 0], &mixing[y, 0], &inside[y, 0], &means[0], &deviations[0],
                &posterior[y, 0], &likelihood[0], width,
            )
            pull_row(
                &posterior[y, 0], &mixing[y, 0], &prior[y, 0], &inside[y, 0],
                &pull[0, y, 0], &pull[1, y, 0], width,
            )
            for x in range(width):
                if inside[y, x]:
                    value, z = response[y, x], posterior[y, x]
                    count += 1
                    first += value
                    second += value * value
                    flaws += z
                    flaw_first += z * value
                    flaw_second += z * value * value
                    total += likelihood[x]
        for y in range(1, height - 1):
            mix_row(
                &pull[0, y, 0], &pull[1, y, 0], &posterior[y, 0], coupling, &mixing[y, 0],
                &likelihood[0], width,
            )
    clear = [count - flaws, first - flaw_first, second - flaw_second]
    return np.array([*clear, flaws, flaw_first, flaw_second, total])
