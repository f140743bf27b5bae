"""Per-pixel conversion between encoded colour and linear light."""

from cython.parallel cimport prange
from libc.math cimport fabsf, sqrtf

from engine._fastmath cimport fast_exp


cdef inline float encode(const float* inverse, const float* curve, float light) noexcept nogil:
    cdef float value, size = fabsf(light)
    if size > curve[KNOTS]:
        value = 1 + (size - curve[KNOTS]) / (KNOTS * (curve[KNOTS] - curve[KNOTS - 1]))
    else:
        value = lookup(inverse, sqrtf(size))
    return -value if light < 0 else value


cdef inline void write(
    sample* pixel, const float* light, const float* curves, const float* inverses,
    const float* back,
) noexcept nogil:
    cdef float value, top = white(pixel)
    cdef int c
    for c in range(3):
        value = back[3 * c] * light[0] + back[3 * c + 1] * light[1] + back[3 * c + 2] * light[2]
        value = encode(inverses + c * (KNOTS + 1), curves + c * (KNOTS + 1), value)
        if sample is float:
            pixel[c] = value
        else:
            pixel[c] = <sample>(min(max(value, <float>0), <float>1) * top + <float>0.5)


cdef inline void change_pixel(
    sample* pixel, const float* change, const float* curves, const float* inverses,
    const float* matrix, const float* back, float toe,
) noexcept nogil:
    cdef float light[3]
    cdef int c
    read(pixel, curves, matrix, light)
    for c in range(3):
        # Colour outside sRGB is negative here. It is carried along, not clipped.
        light[c] += (max(light[c], <float>0) + toe) * (fast_exp(-change[c]) - 1)
    write(pixel, light, curves, inverses, back)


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


def from_light(
    const float[:, :, ::1] light,
    const float[:, ::1] curves,
    const float[:, ::1] inverses,
    const float[:, ::1] back,
    sample[:, :, ::1] pixels,
):
    cdef Py_ssize_t y, x
    for y in prange(pixels.shape[0], nogil=True, schedule="static"):
        for x in range(pixels.shape[1]):
            write(&pixels[y, x, 0], &light[y, x, 0], &curves[0, 0], &inverses[0, 0], &back[0, 0])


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
