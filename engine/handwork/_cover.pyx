"""A round brush, swept along a path."""

from libc.math cimport ceilf, floorf, sqrtf


def sweep(const float[:, ::1] path, float softness, float[:, ::1] cover):
    """Raise `cover` to the brush's. Each row of `path` is x, y, radius and opacity.

    The brush is whole within its radius. From there it eases to 0 over `softness` times the
    radius, or over one pixel if that is more.
    """
    cdef Py_ssize_t n, before, x, y, left, right, top, bottom
    cdef float x0, y0, dx, dy, reach, inverse, along, across, down, radius, fade, opacity
    cdef float radius0, more_radius, opacity0, more_opacity, one = 1, zero = 0
    cdef float* row
    with nogil:
        for n in range(path.shape[0] > 1, path.shape[0]):  # a lone point is a path of no length
            before = max(n - 1, 0)
            x0, y0 = path[before, 0], path[before, 1]
            radius0, opacity0 = path[before, 2], path[before, 3]
            dx, dy = path[n, 0] - x0, path[n, 1] - y0
            more_radius, more_opacity = path[n, 2] - radius0, path[n, 3] - opacity0
            inverse = one / (dx * dx + dy * dy) if dx * dx + dy * dy > <float>1e-12 else zero
            reach = max(radius0, path[n, 2]) * (one + softness) + one
            left = max(<Py_ssize_t>floorf(x0 + min(dx, zero) - reach), 0)
            right = min(<Py_ssize_t>ceilf(x0 + max(dx, zero) + reach), cover.shape[1])
            top = max(<Py_ssize_t>floorf(y0 + min(dy, zero) - reach), 0)
            bottom = min(<Py_ssize_t>ceilf(y0 + max(dy, zero) + reach), cover.shape[0])
            for y in range(top, bottom):
                row = &cover[y, 0]
                for x in range(left, right):
                    across, down = <int>x - x0, <int>y - y0
                    along = min(max((across * dx + down * dy) * inverse, zero), one)
                    across, down = across - along * dx, down - along * dy
                    radius = radius0 + along * more_radius
                    fade = sqrtf(across * across + down * down) - radius
                    fade = one - min(max(fade / max(softness * radius, one), zero), one)
                    opacity = opacity0 + along * more_opacity
                    row[x] = max(row[x], opacity * fade * fade * (<float>3 - <float>2 * fade))
