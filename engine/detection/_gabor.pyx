"""A bank of even filters, keeping only the strongest and the most negative response."""

from cython.parallel cimport prange

cdef enum:
    BLOCK = 16  # pixels filtered at once; their sums stay in vector registers


cdef inline void filter_block(
    const float* centre, const Py_ssize_t* offsets, const float* weights, const int* starts,
    int filters, float* response, unsigned char* winner, Py_ssize_t plane, int count,
) noexcept nogil:
    cdef float total[BLOCK]
    cdef const float* ahead
    cdef const float* behind
    cdef int k, tap, i
    for k in range(filters):
        for i in range(BLOCK):
            total[i] = 0
        for tap in range(starts[k], starts[k + 1]):
            ahead, behind = centre + offsets[tap], centre - offsets[tap]
            for i in range(BLOCK):
                total[i] += weights[tap] * (ahead[i] + behind[i])
        for i in range(count):
            if total[i] > response[i]:
                response[i], winner[i] = total[i], k
            elif -total[i] > response[plane + i]:
                response[plane + i], winner[plane + i] = -total[i], k


cdef inline bint any_wanted(const unsigned char* wanted, int count) noexcept nogil:
    cdef int i, seen = 0
    for i in range(count):
        seen |= wanted[i]
    return seen


def strongest_response(
    const float[:, ::1] padded,
    int margin,
    const Py_ssize_t[::1] offsets,
    const float[::1] weights,
    const int[::1] starts,
    const unsigned char[:, ::1] wanted,
    float[:, :, ::1] response,
    unsigned char[:, :, ::1] winner,
):
    """`padded` has `margin` all round, and a block more on the right.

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
                    &padded[y + margin, x + margin], &offsets[0], &weights[0], &starts[0],
                    starts.shape[0] - 1, &response[0, y, x], &winner[0, y, x],
                    wanted.shape[0] * width, count,
                )
