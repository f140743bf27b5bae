"""Per-pixel conversion to the 8 bits of a display."""

from cython.parallel cimport prange
from libc.math cimport sqrtf

from engine.core._vectors cimport wide_void
from engine.photo._light cimport sample

cdef enum:
    RUN = 256  # pixels converted together
    WORTH_THREADS = 1000000  # pixels; a slider frame must not wait for a busy core


cdef inline float unit(float value) noexcept nogil:
    """Clip to 0-1. Not a number becomes 0."""
    cdef float zero = 0, one = 1
    value = value if value > zero else zero
    return value if value < one else one


cdef inline Py_ssize_t code(sample value) noexcept nogil:
    if sample is float:
        return <Py_ssize_t>(unit(value) * 65535 + <float>0.5)
    else:
        return value


cdef wide_void matrix_row(
    const sample* pixel, Py_ssize_t step, Py_ssize_t width, const float* decode, Py_ssize_t codes,
    const float* matrix, const unsigned char* encode, Py_ssize_t roots, unsigned char* shown,
) noexcept nogil:
    """The look-ups have loops of their own, so that the arithmetic between is vectorised."""
    cdef float red[RUN]
    cdef float green[RUN]
    cdef float blue[RUN]
    cdef int root[3][RUN]
    cdef float light, last = roots - 1
    cdef Py_ssize_t x, c, count
    while width > 0:
        count = min(width, <Py_ssize_t>RUN)
        for x in range(count):
            red[x] = decode[code(pixel[x * step])]
            green[x] = decode[codes + code(pixel[x * step + 1])]
            blue[x] = decode[2 * codes + code(pixel[x * step + 2])]
        for c in range(3):
            for x in range(count):
                light = matrix[3 * c] * red[x] + matrix[3 * c + 1] * green[x]
                light = unit(light + matrix[3 * c + 2] * blue[x])
                root[c][x] = <int>(sqrtf(light) * last + <float>0.5)
        for x in range(count):
            for c in range(3):
                shown[3 * x + c] = encode[c * roots + root[c][x]]
        pixel += count * step
        shown += 3 * count
        width -= count


cdef inline void interpolate(
    const sample* pixel, const float* places, Py_ssize_t codes, const float* cube, int side,
    unsigned char* shown,
) noexcept nogil:
    """Tetrahedral interpolation, which keeps greys on the cube's diagonal."""
    cdef float share[3]
    cdef int stride[3]
    cdef int c, node, most = 0, least = 2, middle
    stride[0], stride[1], stride[2] = 3 * side * side, 3 * side, 3
    for c in range(3):
        share[c] = places[c * codes + code(pixel[c])]
        node = min(<int>share[c], side - 2)
        share[c] -= node
        cube += node * stride[c]
    for c in range(3):
        if share[c] > share[most]:
            most = c
        if share[c] < share[least]:
            least = c
    middle = 3 - most - least
    for c in range(3):
        shown[c] = <unsigned char>(
            (1 - share[most]) * cube[c]
            + (share[most] - share[middle]) * cube[stride[most] + c]
            + (share[middle] - share[least]) * cube[stride[most] + stride[middle] + c]
            + share[least] * cube[stride[0] + stride[1] + stride[2] + c]
            + <float>0.5
        )


def through_matrix(
    const sample[:, :, :] pixels,
    const float[:, ::1] decode,
    const float[:, ::1] matrix,
    const unsigned char[:, ::1] encode,
    unsigned char[:, :, ::1] shown,
):
    cdef Py_ssize_t y, height = pixels.shape[0], width = pixels.shape[1]
    cdef Py_ssize_t step = pixels.strides[1] // <Py_ssize_t>sizeof(sample)
    for y in prange(height, nogil=True, use_threads_if=height * width > WORTH_THREADS):
        matrix_row(
            &pixels[y, 0, 0], step, width, &decode[0, 0], decode.shape[1], &matrix[0, 0],
            &encode[0, 0], encode.shape[1], &shown[y, 0, 0],
        )


def through_cube(
    const sample[:, :, :] pixels,
    const float[:, ::1] places,
    const float[:, :, :, ::1] cube,
    unsigned char[:, :, ::1] shown,
):
    cdef Py_ssize_t y, x, height = pixels.shape[0], width = pixels.shape[1]
    for y in prange(height, nogil=True, use_threads_if=height * width > WORTH_THREADS):
        for x in range(width):
            interpolate(
                &pixels[y, x, 0], &places[0, 0], places.shape[1], &cube[0, 0, 0, 0],
                <int>cube.shape[0], &shown[y, x, 0],
            )
