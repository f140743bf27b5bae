"""Copying fine detail from four sources at once, with no loss of contrast."""

from libc.math cimport sqrtf


def borrow(
    const float[:, :, ::1] detail,
    const unsigned char[:, ::1] holes,
    const int[:, :, ::1] offsets,
    int stride,
    int margin,
    float[:, :, ::1] result,
):
    """Add to the `holes` of `result` a bilinear blend of the `detail` at their cell's `offsets`.

    With weights w and a correlation r between the copies, the blend keeps Σw² + r (1 - Σw²) of
    their power. It is scaled back up by that, with r measured in each cell.
    """
    cdef Py_ssize_t height = holes.shape[0], width = holes.shape[1]
    cdef Py_ssize_t row, column, top, left, y, x, v, u, corner, c
    cdef int is_measured
    cdef float blend[3]
    cdef float down, across, weight, power, squares, if_alike, if_unlike, found, correlation
    cdef float one = 1, zero = 0
    with nogil:
        for row in range(offsets.shape[0] - 1):
            for column in range(offsets.shape[1] - 1):
                top, left = row * stride - margin, column * stride - margin
                if_alike = if_unlike = found = correlation = 0
                for is_measured in range(2):
                    for y in range(max(top, 0), min(top + stride, height)):
                        for x in range(max(left, 0), min(left + stride, width)):
                            if not holes[y, x]:
                                continue
                            down, across = <float>(y - top) / stride, <float>(x - left) / stride
                            blend[0] = blend[1] = blend[2] = squares = 0
                            for corner in range(4):
                                weight = down if corner // 2 else one - down
                                weight *= across if corner % 2 else one - across
                                v = y + offsets[row + corner // 2, column + corner % 2, 0]
                                u = x + offsets[row + corner // 2, column + corner % 2, 1]
                                v, u = min(max(v, 0), height - 1), min(max(u, 0), width - 1)
                                power = 0
                                for c in range(3):
                                    blend[c] += weight * detail[v, u, c]
                                    power += detail[v, u, c] * detail[v, u, c]
                                squares += weight * weight
                                if_alike += weight * power
                                if_unlike += weight * weight * power
                            weight = one / sqrtf(squares + correlation * (one - squares))
                            for c in range(3):
                                found += blend[c] * blend[c]
                                if is_measured:
                                    result[y, x, c] += weight * blend[c]
                    if if_alike == 0:
                        break
                    if if_alike > if_unlike:
                        correlation = (found - if_unlike) / (if_alike - if_unlike)
                        correlation = min(max(correlation, zero), one)
