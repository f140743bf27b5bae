"""A bank of even filters, keeping only the strongest and the most negative response."""

from cython.parallel cimport prange

from engine.core._vectors cimport wide_void

cdef enum:
    BLOCK = 32  # pixels filtered at once
    TAPS = 4  # added in one pass over a block
    MOST_PLACES = 96


cdef struct Bank:
    const Py_ssize_t* offsets  # of the places that any filter taps, on one side of the centre
    const int* taps  # for each filter, indices of those
    const float* weights
    int places, filters, length


cdef inline void add_taps(
    const float* pairs, const int* taps, const float* weights, int length, float* total
) noexcept nogil:
    cdef float sums[BLOCK]
    cdef Py_ssize_t a, b, c, d, i
    for i in range(BLOCK):
        sums[i] = 0
    for _ in range(length // TAPS):
        a, b, c, d = BLOCK * taps[0], BLOCK * taps[1], BLOCK * taps[2], BLOCK * taps[3]
        for i in range(BLOCK):
            sums[i] += (weights[0] * pairs[a + i] + weights[1] * pairs[b + i]) + (
                weights[2] * pairs[c + i] + weights[3] * pairs[d + i]
            )
        taps += TAPS
        weights += TAPS
    for i in range(BLOCK):
        total[i] = sums[i]


cdef wide_void filter_block(
    const Bank* bank, const float* centre, float* response, unsigned char* winner,
    Py_ssize_t plane, int count,
) noexcept nogil:
    cdef float room[(MOST_PLACES + 1) * BLOCK]
    cdef float* pairs = <float*>((<size_t>room + 63) & ~<size_t>63)  # no load spans two lines
    cdef float total[BLOCK]
    cdef float most[BLOCK]
    cdef float least[BLOCK]
    cdef int most_at[BLOCK]
    cdef int least_at[BLOCK]
    cdef Py_ssize_t i, offset
    cdef int k
    for k in range(bank.places):  # the filters are even, and share most of their places
        offset = bank.offsets[k]
        for i in range(BLOCK):
            pairs[k * BLOCK + i] = centre[i + offset] + centre[i - offset]
    for i in range(BLOCK):
        most[i] = least[i] = 0
        most_at[i] = least_at[i] = 0
    for k in range(bank.filters):
        offset = k * bank.length
        add_taps(pairs, bank.taps + offset, bank.weights + offset, bank.length, total)
        for i in range(BLOCK):
            most_at[i] = max(most_at[i], k & -<int>(total[i] > most[i]))
            least_at[i] = max(least_at[i], k & -<int>(total[i] < least[i]))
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
    const Py_ssize_t[::1] offsets,
    const int[:, ::1] taps,
    const float[:, ::1] weights,
    const unsigned char[:, ::1] wanted,
    float[:, :, ::1] response,
    unsigned char[:, :, ::1] winner,
):
    """`padded` has `margin` all round, and a block more on the right.

    A filter is a row of `taps`, a multiple of four, into `offsets`, which count on both sides.
    The results' first plane is for the largest response, their second for the most negative.
    """
    if offsets.shape[0] > MOST_PLACES:
        raise ValueError(f"the filters may tap {MOST_PLACES} places, not {offsets.shape[0]}")
    cdef Bank bank = Bank(
        &offsets[0], &taps[0, 0], &weights[0, 0], offsets.shape[0], taps.shape[0], taps.shape[1]
    )
    cdef Py_ssize_t y, block, x, width = wanted.shape[1]
    cdef int count
    for y in prange(wanted.shape[0], nogil=True, schedule="dynamic", chunksize=8):
        for block in range((width + BLOCK - 1) // BLOCK):
            x = block * BLOCK
            count = min(width - x, <Py_ssize_t>BLOCK)
            if any_wanted(&wanted[y, x], count):
                filter_block(
                    &bank, &padded[y + margin, x + margin], &response[0, y, x], &winner[0, y, x],
                    wanted.shape[0] * width, count,
                )
