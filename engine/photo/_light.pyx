"""Per-pixel conversion between encoded colour and linear light."""

from cython.parallel cimport prange
from libc.math cimport fabsf, sqrtf

from engine.core._fastmath cimport fast_exp
from engine.core._vectors cimport wide_void

cdef enum:
    RUN = 128  # pixels converted together


cdef struct Run:
    # Planes, so that the arithmetic between the table look-ups is vectorised.
    int count
    int places[RUN]  # in samples, from the start of the row
    float light[3][RUN]


cdef struct WayBack:
    const float* curves
    const float* inverses  # indexed by the root of the light
    const float* matrix


cdef inline void write(const WayBack* back, const Run* run, sample* row) noexcept nogil:
    cdef float own[RUN]
    cdef float values[RUN]
    cdef const float* curve
    cdef const float* weights
    cdef float top = white(row), value
    cdef int c, i
    for c in range(3):
        curve, weights = back.curves + c * (KNOTS + 1), back.matrix + 3 * c
        for i in range(run.count):
            own[i] = (
                weights[0] * run.light[0][i] + weights[1] * run.light[1][i]
                + weights[2] * run.light[2][i]
            )
            values[i] = sqrtf(fabsf(own[i]))
        for i in range(run.count):
            values[i] = lookup(back.inverses + c * (KNOTS + 1), values[i])
        for i in range(run.count):  # past white the curve runs straight on; below 0, mirrored
            value = (fabsf(own[i]) - curve[KNOTS]) / (KNOTS * (curve[KNOTS] - curve[KNOTS - 1]))
            value = 1 + value if value > 0 else values[i]
            value = -value if own[i] < 0 else value
            if sample is not float:
                value = min(max(value, <float>0), <float>1) * top + <float>0.5
            values[i] = value
        for i in range(run.count):
            row[run.places[i] + c] = <sample>values[i]


cdef wide_void encode_row(
    const WayBack* back, const float* light, sample* row, int width
) noexcept nogil:
    cdef Run run
    cdef int c, x = 0
    while x < width:
        run.count = 0
        while x < width and run.count < RUN:
            run.places[run.count] = 3 * x
            for c in range(3):
                run.light[c][run.count] = light[3 * x + c]
            run.count += 1
            x += 1
        write(back, &run, row)


cdef wide_void change_row(
    const WayBack* back, const float* matrix, float toe, const float* change, sample* row,
    int width,
) noexcept nogil:
    cdef Run run
    cdef float by[3][RUN]
    cdef float light[3]
    cdef int c, i, x = 0
    while x < width:
        run.count = 0
        while x < width and run.count < RUN:
            if change[3 * x] != 0 or change[3 * x + 1] != 0 or change[3 * x + 2] != 0:
                read(row + 3 * x, back.curves, matrix, light)
                run.places[run.count] = 3 * x
                for c in range(3):
                    run.light[c][run.count], by[c][run.count] = light[c], change[3 * x + c]
                run.count += 1
            x += 1
        for c in range(3):
            for i in range(run.count):
                # Colour outside sRGB is negative here. It is carried along, not clipped.
                run.light[c][i] += (max(run.light[c][i], <float>0) + toe) * (
                    fast_exp(-by[c][i]) - 1
                )
        write(back, &run, row)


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
    const float[:, ::1] from_srgb,
    sample[:, :, ::1] pixels,
):
    cdef WayBack back = WayBack(&curves[0, 0], &inverses[0, 0], &from_srgb[0, 0])
    cdef Py_ssize_t y
    for y in prange(pixels.shape[0], nogil=True, schedule="static"):
        encode_row(&back, &light[y, 0, 0], &pixels[y, 0, 0], pixels.shape[1])


def add_density(
    sample[:, :, ::1] pixels,
    const float[:, :, ::1] change,
    const float[:, ::1] curves,
    const float[:, ::1] inverses,
    const float[:, ::1] to_srgb,
    const float[:, ::1] from_srgb,
    float toe,
):
    cdef WayBack back = WayBack(&curves[0, 0], &inverses[0, 0], &from_srgb[0, 0])
    cdef Py_ssize_t y
    cdef bint large = pixels.shape[0] * pixels.shape[1] > 30000
    for y in prange(
        pixels.shape[0], nogil=True, schedule="dynamic", chunksize=16, use_threads_if=large
    ):
        change_row(&back, &to_srgb[0, 0], toe, &change[y, 0, 0], &pixels[y, 0, 0], pixels.shape[1])
