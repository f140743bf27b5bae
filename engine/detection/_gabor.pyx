"""A bank of even filters, keeping only the strongest and the most negative response."""

from cython.parallel cimport prange

cdef enum:
    BLOCK = 32  # pixels filtered at once
    TAPS = 4  # added in one pass over a block


cdef void add_taps(
    const float* centre, const Py_ssize_t* offsets, const float* weights, int taps, float* total
) noexcept nogil:
    cdef float sums[BLOCK]
    cdef Py_ssize_t a, b, c, d, i
    for i in range(BLOCK):
        sums[i] = 0
    for _ in range(taps // TAPS):
        a, b, c, d = offsets[0], offsets[1], offsets[2], offsets[3]
        for i in range(BLOCK):
            sums[i] += (
                weights[0] * (centre[i + a] + centre[i - a])
                + weights[1] * (centre[i + b] + centre[i - b])
            ) + (
                weights[2] * (centre[i + c] + centre[i - c])
                + weights[3] * (centre[i + d] + centre[i - d])
            )
        offsets += TAPS
        weights += TAPS
    for i in range(BLOCK):
        total[i] = sums[i]


cdef void filter_block(
    const float* centre, const Py_ssize_t* offsets, const float* weights, int filters, int taps,
    float* response, unsigned char* winner, Py_ssize_t plane, int count,
) noexcept nogil:
    cdef float total[BLOCK]
    cdef float most[BLOCK]
    cdef float least[BLOCK]
    cdef int most_at[BLOCK]
    cdef int least_at[BLOCK]
    cdef int k, i
    for i in range(BLOCK):
        most[i] = least[i] = 0
        most_at[i] = least_at[i] = 0
    for k in range(filters):
        add_taps(centre, offsets + k * taps, weights + k * taps, taps, total)
        for i in range(BLOCK):  # arithmetic, not branches, so that it vectorises
            most_at[i] += (total[i] > most[i]) * (k - most_at[i])
            least_at[i] += (total[i] < least[i]) * (k - least_at[i])
            most[i], least[i] = max(most[i], total[i]), min(least[i], total[i])
    for i in range(count):
        response[i], winner[i] = most[i], most_at[i]
        response[plane + i], winner[plane + i] = -least[i], least_at[i]


cdef inline bint any_wanted(const unsigned char* wanted, int count) noexcept nogil:
    cdef int i, seen = 0
    for i in range(count):
        seen |= wanted[i]
    return seen


def strongest_response(
    const float[:, ::1] padded,
    int margin,
    const Py_ssize_t[:, ::1] offsets,
    const float[:, ::1] weights,
    const unsigned char[:, ::1] wanted,
    float[:, :, ::1] response,
    unsigned char[:, :, ::1] winner,
):
    """`padded` has `margin` all round, and a block more on the right.

    Each filter is a row of taps, a multiple of four, that count on both sides of the centre.
    The results' first plane is for the largest response, their second for the most negative.
    """
    cdef Py_ssize_t y, block, x, width = wanted.shape[1]
    cdef int count
    for y in prange(wanted.shape[0], nogil=True, schedule="dynamic", chunksize=8):
        for block in range((width + BLOCK - 1) // BLOCK):
            x = block * BLOCK
            count = min(width - x, <Py_ssize_t>BLOCK)
            if any_wanted(&wanted[y, x], count):
                filter_block(
                    &padded[y + margin, x + margin], &offsets[0, 0], &weights[0, 0],
                    weights.shape[0], weights.shape[1], &response[0, y, x], &winner[0, y, x],
                    wanted.shape[0] * width, count,
                )
