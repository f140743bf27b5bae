"""Decoding one pixel, for every kernel that reads the photo itself."""

from libc.math cimport fabsf

ctypedef fused sample:
    unsigned char
    unsigned short
    float

cdef enum:
    KNOTS = 4096  # intervals of each curve


cdef inline float lookup(const float* curve, float at) noexcept nogil:
    cdef float position = at * KNOTS
    cdef int knot = <int>position if position < KNOTS else KNOTS - 1
    return curve[knot] + (position - knot) * (curve[knot + 1] - curve[knot])


cdef inline float decode(const float* curve, float value) noexcept nogil:
    """Past 1 the curve runs straight on, and below 0 it is mirrored."""
    cdef float light = lookup(curve, fabsf(value))
    return -light if value < 0 else light


cdef inline float white(const sample* pixel) noexcept nogil:
    if sample is float:
        return 1
    else:
        return 255 if sizeof(sample) == 1 else 65535


cdef inline void read(
    const sample* pixel, const float* curves, const float* matrix, float* light
) noexcept nogil:
    cdef float scale = 1 / white(pixel)
    cdef float red = decode(curves, pixel[0] * scale)
    cdef float green = decode(curves + KNOTS + 1, pixel[1] * scale)
    cdef float blue = decode(curves + 2 * (KNOTS + 1), pixel[2] * scale)
    cdef int c
    for c in range(3):
        light[c] = matrix[3 * c] * red + matrix[3 * c + 1] * green + matrix[3 * c + 2] * blue
