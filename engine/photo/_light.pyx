"""Per-pixel conversion between encoded colour and linear light."""

from cython.parallel cimport prange
from libc.math cimport expf, fabsf, sqrtf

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


cdef inline float encode(const float* inverse, const float* curve, float light) noexcept nogil:
    cdef float value, size = fabsf(light)
    if size > curve[KNOTS]:
        value = 1 + (size - curve[KNOTS]) / (KNOTS * (curve[KNOTS] - curve[KNOTS - 1]))
    else:
        value = lookup(inverse, sqrtf(size))
    return -value if light < 0 else value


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


cdef inline void change_pixel(
    sample* pixel, const float* change, const float* curves, const float* inverses,
    const float* matrix, const float* back, float toe,
) noexcept nogil:
    cdef float light[3]
    cdef float value, top = white(pixel)
    cdef int c
    read(pixel, curves, matrix, light)
    for c in range(3):
        # Colour outside sRGB is negative here. It is carried along, not clipped.
        light[c] += (max(light[c], <float>0) + toe) * (expf(-change[c]) - 1)
    for c in range(3):
        value = back[3 * c] * light[0] + back[3 * c + 1] * light[1] + back[3 * c + 2] * light[2]
        value = encode(inverses + c * (KNOTS + 1), curves + c * (KNOTS + 1), value)
        if sample is float:
            pixel[c] = value
        else:
            pixel[c] = <sample>(min(max(value, <float>0), <float>1) * top + <float>0.5)


def to_light(
    const sample[:, :, :] pixels,
    const float[:, ::1] curves,
    const float[:, ::1] matrix,
    float[:, :, ::1] light,
):
    cdef Py_ssize_t y, x
    for y in prange(pixels.shape[0], nogil=True, schedule="static"):
        for x in range(pixels.shape[1]):
            read(&pixels[y, x, 0], &curves[0, 0], &matrix[0, 0], &light[y, x, 0])


def add_density(
    sample[:, :, ::1] pixels,
    const float[:, :, ::1] change,
    const float[:, ::1] curves,
    const float[:, ::1] inverses,
    const float[:, ::1] matrix,
    const float[:, ::1] back,
    float toe,
):
    cdef Py_ssize_t y, x
    for y in prange(pixels.shape[0], nogil=True, schedule="dynamic", chunksize=16):
        for x in range(pixels.shape[1]):
            if change[y, x, 0] != 0 or change[y, x, 1] != 0 or change[y, x, 2] != 0:
                change_pixel(
                    &pixels[y, x, 0], &change[y, x, 0], &curves[0, 0], &inverses[0, 0],
                    &matrix[0, 0], &back[0, 0], toe,
                )
