"""The two steps of Kawai's energy minimisation: matching windows, and voting on pixels."""

from cython.parallel cimport prange
from libc.math cimport INFINITY, sqrtf
from libc.stdlib cimport abs

from engine.core._fastmath cimport fast_exp

cdef enum:
    LONGEST_ROW = 64  # floats in one row of a window
    BAND = 512  # windows that one thread takes; fixed, so the thread count changes nothing
    NARROWING = 3  # of the random search, from one try to the next


cdef struct Search:
    const float* image
    const float* trust
    const float* norm
    const unsigned char* usable
    Py_ssize_t height, width
    int radius, stride
    float brightness_range, locality_weight, steepness, near, coherence


cdef struct Match:
    int y, x
    float cost
    int[4] next_y, next_x  # where the four neighbours' matches would lead


cdef inline float gain(float target, float source, float brightness_range) noexcept nogil:
    """Equations 7 and 8."""
    return min(max(target / source, <float>1 - brightness_range), <float>1 + brightness_range)


cdef inline void consider(const Search* s, int y, int x, int v, int u, Match* best) noexcept nogil:
    """Take the window at (v, u) if equation 5 prefers it."""
    if not (0 <= v < s.height and 0 <= u < s.width and s.usable[v * s.width + u]):
        return
    if v == best.y and u == best.x:
        return
    cdef int side = 2 * s.radius + 1, length = 3 * side, i
    cdef float apart = sqrtf(<float>(y - v) * (y - v) + <float>(x - u) * (x - u))
    cdef float cost = s.locality_weight * side * side
    cost /= <float>1 + fast_exp(s.steepness * (s.near - apart))  # equation 9
    cdef float discount = 1
    for i in range(4):
        if v == best.next_y[i] and u == best.next_x[i]:
            discount -= s.coherence
    if cost * discount >= best.cost:
        return
    cdef float sums[LONGEST_ROW]
    cdef float difference
    cdef float alpha = gain(s.norm[y * s.width + x], s.norm[v * s.width + u], s.brightness_range)
    cdef Py_ssize_t at = 3 * ((y - s.radius) * s.width + x - s.radius)
    cdef const float* source = s.image + 3 * ((v - s.radius) * s.width + u - s.radius)
    for i in range(length):
        sums[i] = 0
    for _ in range(side):
        if s.trust:
            for i in range(length):
                difference = s.image[at + i] - alpha * source[i]
                sums[i] += s.trust[at + i] * difference * difference
        else:
            for i in range(length):
                difference = s.image[at + i] - alpha * source[i]
                sums[i] += difference * difference
        at += 3 * s.width
        source += 3 * s.width
    for i in range(length):
        cost += sums[i]
    cost *= discount
    if cost < best.cost:
        best.y, best.x, best.cost = v, u, cost


cdef inline unsigned int scramble(unsigned int state) noexcept nogil:
    state = (state ^ (state >> 16)) * 0x45D9F3BU
    state = (state ^ (state >> 16)) * 0x45D9F3BU
    return state ^ (state >> 16)


cdef void match_band(
    const Search* s, const int* windows, const int* index, const int* before, int* matches,
    float* costs, Py_ssize_t start, Py_ssize_t end, int turn, int reach,
) noexcept nogil:
    cdef int way = -s.stride if turn % 2 else s.stride, y, x, span, side, dy, dx
    cdef Py_ssize_t n, i, other
    cdef const int* theirs
    cdef unsigned int state
    cdef Match best
    for n in range(end - start):
        i = start + n if way > 0 else end - 1 - n
        y, x = windows[2 * i], windows[2 * i + 1]
        for side in range(4):  # the first two were visited earlier in this pass
            dy, dx = way * (side % 2), way * (1 - side % 2)
            if side >= 2:
                dy, dx = -dy, -dx
            other = index[(y - dy) * s.width + x - dx]
            best.next_y[side] = best.next_x[side] = -1
            if other >= 0:
                theirs = before + 2 * other
                if start <= other < end:
                    theirs = matches + 2 * other
                best.next_y[side], best.next_x[side] = theirs[0] + dy, theirs[1] + dx
        best.y, best.x, best.cost = -1, -1, INFINITY
        consider(s, y, x, before[2 * i], before[2 * i + 1], &best)
        if best.y < 0:  # its cost is no number
            best.y, best.x = before[2 * i], before[2 * i + 1]
        for side in range(2):
            consider(s, y, x, best.next_y[side], best.next_x[side], &best)
        state, span = scramble(<unsigned int>i * 64 + turn), reach
        while span >= 1:
            state = scramble(state + 1)
            dy = <int>(state & 0xFFFF) % (2 * span + 1) - span
            dx = <int>(state >> 16) % (2 * span + 1) - span
            if span == reach:  # near the gap itself, where locality says that sources are
                consider(s, y, x, y + dy, x + dx, &best)
            else:
                consider(s, y, x, best.y + dy, best.x + dx, &best)
            span //= NARROWING
        matches[2 * i], matches[2 * i + 1], costs[i] = best.y, best.x, best.cost


def match(
    const float[:, :, ::1] image,
    const float[:, :, ::1] trust,
    const float[:, ::1] norm,
    const unsigned char[:, ::1] usable,
    const int[:, ::1] windows,
    const int[:, ::1] index,
    int radius,
    int stride,
    float brightness_range,
    float locality_weight,
    float steepness,
    float near,
    float coherence,
    int turn,
    int reach,
    int[:, ::1] matches,
    float[::1] costs,
):
    """Improve each window's match by one PatchMatch pass. Every match must start `usable`.

    `windows` lists centres in raster order, at multiples of `stride`, and `index` finds them
    again. `norm` is the root of each window's sum of squares. `trust`, unless it is None, weighs
    each sample of `image`. Each neighbour that a match continues takes `coherence` off its cost.
    No centre may lie within `radius` or `stride` of the image's edge.
    """
    if 3 * (2 * radius + 1) > LONGEST_ROW:
        raise ValueError(f"a window's radius of {radius} is too large")
    cdef Search search = Search(
        &image[0, 0, 0], NULL, &norm[0, 0], &usable[0, 0], image.shape[0], image.shape[1],
        radius, stride, brightness_range, locality_weight, steepness, near, coherence,
    )
    if trust is not None:
        search.trust = &trust[0, 0, 0]
    cdef const int[:, ::1] before = matches.copy()
    cdef Py_ssize_t band, count = windows.shape[0]
    for band in prange((count + BAND - 1) // BAND, nogil=True, schedule="dynamic"):
        match_band(
            &search, &windows[0, 0], &index[0, 0], &before[0, 0], &matches[0, 0], &costs[0],
            band * BAND, min((band + 1) * BAND, count), turn, reach,
        )


def robust_gains(
    const float[:, :, ::1] image,
    const int[:, ::1] windows,
    const int[:, ::1] matches,
    int radius,
    float tolerance,
    float[:, ::1] gains,
):
    """Give each window its mean over its match's, for each channel.

    A pixel counts 1 / (1 + d² / tolerance²)², where d is its distance from the match's in colour.
    """
    cdef Py_ssize_t n, dy, dx, c
    cdef float own[3]
    cdef float other[3]
    cdef float apart, weight, one = 1, scale = one / (tolerance * tolerance)
    cdef const float* target
    cdef const float* source
    with nogil:
        for n in range(windows.shape[0]):
            for c in range(3):
                own[c] = other[c] = <float>1e-12
            for dy in range(-radius, radius + 1):
                target = &image[windows[n, 0] + dy, windows[n, 1] - radius, 0]
                source = &image[matches[n, 0] + dy, matches[n, 1] - radius, 0]
                for dx in range(0, 3 * (2 * radius + 1), 3):
                    apart = 0
                    for c in range(dx, dx + 3):
                        apart += (target[c] - source[c]) * (target[c] - source[c])
                    weight = one / (one + apart * scale)
                    weight *= weight
                    for c in range(3):
                        own[c] += weight * target[dx + c]
                        other[c] += weight * source[dx + c]
            for c in range(3):
                gains[n, c] = own[c] / other[c]


cdef void vote_on(
    const Search* s, const int* index, const int* matches, const float* weights,
    const float* gains, int y, int x, float* result,
) noexcept nogil:
    cdef float sums[3]
    cdef float total = 0, weight, span = s.radius + 1
    cdef const float* source
    cdef int c, i, dx, dy = (y + s.radius) % s.stride - s.radius
    for c in range(3):
        sums[c] = 0
    while dy <= s.radius:
        dx = (x + s.radius) % s.stride - s.radius
        while dx <= s.radius:
            i = index[(y - dy) * s.width + x - dx]
            if i >= 0:
                weight = weights[i]
                if s.stride > 1:  # few windows overlap, so their rims would show
                    weight *= (span - abs(dy)) * (span - abs(dx))
                total += weight
                source = s.image + 3 * (
                    (matches[2 * i] + dy) * s.width + matches[2 * i + 1] + dx
                )
                for c in range(3):
                    sums[c] += weight * gains[3 * i + c] * source[c]
            dx += s.stride
        dy += s.stride
    for c in range(3):
        result[c] = sums[c] / total


def vote(
    const float[:, :, ::1] image,
    const int[:, ::1] pixels,
    const int[:, ::1] index,
    const int[:, ::1] matches,
    const float[::1] weights,
    const float[:, ::1] gains,
    int radius,
    int stride,
    float[:, ::1] result,
):
    """Give each of the `pixels` the mean of what its windows propose (equation 15).

    Each window has a weight, and a gain for each channel.
    """
    cdef Search s = Search(
        &image[0, 0, 0], NULL, NULL, NULL, image.shape[0], image.shape[1], radius, stride,
        0, 0, 0, 0, 0,
    )
    cdef Py_ssize_t n
    for n in prange(pixels.shape[0], nogil=True, schedule="static"):
        vote_on(
            &s, &index[0, 0], &matches[0, 0], &weights[0], &gains[0, 0],
            pixels[n, 0], pixels[n, 1], &result[n, 0],
        )
