"""Follow crests of the Gabor response, one crease at a time."""

from libc.math cimport cosf, fabsf, floorf, sinf, sqrtf

cdef enum:
    LONGEST_GAP = 16

cdef float LEAST_AGREEMENT = 0.85  # cosine of the sharpest bend in one step


cdef struct Field:
    const float* response
    const float* angle
    const unsigned char* flawed
    int* labels
    Py_ssize_t height, width
    int gap  # steps that a line may fade for, and go on


cdef void follow(const Field* f, Py_ssize_t seed, int label, float way, float fade) noexcept nogil:
    """Walk from `seed` while the response keeps `fade` of its running level."""
    cdef float x = seed % f.width, y = seed // f.width, level = f.response[seed]
    cdef float dx = way * cosf(f.angle[seed]), dy = way * sinf(f.angle[seed])
    cdef float best, value, agreement, shift, size, along_x, along_y
    cdef Py_ssize_t pending[LONGEST_GAP + 1]
    cdef Py_ssize_t here, at
    cdef int side, waiting = 0, n
    for _ in range(2 * (f.height + f.width)):
        x, y = x + dx, y + dy
        if not (1 <= x < f.width - 2 and 1 <= y < f.height - 2):
            return
        best, shift, here = -1, 0, 0
        for side in range(-1, 2):
            at = <Py_ssize_t>floorf(y + side * dx + <float>0.5) * f.width
            at += <Py_ssize_t>floorf(x - side * dy + <float>0.5)
            value = f.response[at] * (<float>0.97 if side else <float>1)
            if value > best:
                best, shift, here = value, <float>0.5 * side, at
        x, y = x - shift * dy, y + shift * dx
        if f.labels[here] and f.labels[here] != label:
            return
        along_x, along_y = cosf(f.angle[here]), sinf(f.angle[here])
        agreement = along_x * dx + along_y * dy
        pending[waiting] = here
        waiting += 1
        if f.flawed[here] and best >= fade * level and fabsf(agreement) >= LEAST_AGREEMENT:
            for n in range(waiting):
                f.labels[pending[n]] = label
            waiting = 0
            level += <float>0.04 * (best - level)
            dx, dy = 2 * dx + agreement * along_x, 2 * dy + agreement * along_y
            size = sqrtf(dx * dx + dy * dy)
            dx, dy = dx / size, dy / size
        elif waiting > f.gap:
            return


cdef bint beside_a_line(const Field* f, Py_ssize_t at) noexcept nogil:
    cdef Py_ssize_t y = at // f.width, x = at % f.width, v, u
    for v in range(max(y - 2, 0), min(y + 3, f.height)):
        for u in range(max(x - 2, 0), min(x + 3, f.width)):
            if f.labels[v * f.width + u]:
                return True
    return False


def trace_lines(
    const float[:, ::1] response,
    const float[:, ::1] angle,
    const unsigned char[:, ::1] flawed,
    const Py_ssize_t[::1] seeds,
    float fade,
    int gap,
    int[:, ::1] labels,
):
    """Label a centre line from each seed, a flat index, that is still free. Return how many."""
    cdef Field field = Field(
        &response[0, 0], &angle[0, 0], &flawed[0, 0], &labels[0, 0], labels.shape[0],
        labels.shape[1], min(gap, <int>LONGEST_GAP),
    )
    cdef int count = 0
    cdef Py_ssize_t n
    with nogil:
        for n in range(seeds.shape[0]):
            if not beside_a_line(&field, seeds[n]):
                count += 1
                field.labels[seeds[n]] = count
                follow(&field, seeds[n], count, 1, fade)
                follow(&field, seeds[n], count, -1, fade)
    return count
