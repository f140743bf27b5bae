"""Scaling pictures of four bytes to a pixel for the screen, a row at a time."""

import numpy as np

from libc.stdint cimport uint32_t, uint64_t
from libc.string cimport memcpy

from engine.core._vectors cimport wide_void

cdef enum:
    ONE = 16  # the fixed-point unit of a bilinear weight


cdef inline int position(float at, int count) noexcept nogil:
    return <int>(min(max(at, <float>0), <float>(count - 1)) * ONE + <float>0.5)


cdef inline uint64_t between(const uint64_t* row, int at) noexcept nogil:
    """Weigh four channels of 16 bits at once. What one borrows from the next, it pays back."""
    return row[at >> 4] * ONE + (row[(at >> 4) + 1] - row[at >> 4]) * (at & 15)


cdef wide_void mix_rows(
    const unsigned char* above, const unsigned char* below, unsigned short down,
    unsigned short* mixed, Py_ssize_t count,
) noexcept nogil:
    cdef unsigned short up = ONE - down
    cdef Py_ssize_t i
    for i in range(count):
        mixed[i] = up * above[i] + down * below[i]


cdef wide_void round_row(
    const unsigned short* values, unsigned char* result, Py_ssize_t count
) noexcept nogil:
    cdef Py_ssize_t i
    for i in range(count):
        result[i] = <unsigned short>(values[i] + 128) >> 8


def scale(
    const uint32_t[:, :] picture, patches, const int[::1] xs, const int[::1] ys,
    uint32_t[:, ::1] result,
):
    """Sample the picture at these places, which count in sixteenths of a pixel.

    `patches` of (pixels, left, top) are laid in first, each over those before it. Rows
    may lie apart, but not their pixels.
    """
    cdef const uint32_t[:, :] patch
    cdef Py_ssize_t n, x, y, row, left, top, width = xs.shape[0], columns = picture.shape[1]
    cdef Py_ssize_t[:, ::1] places = np.empty((len(patches), 6), np.intp)
    cdef uint32_t[:, ::1] joined = np.zeros((2, columns), np.uint32)  # an even and an odd row
    cdef uint64_t[::1] mixed = np.zeros(columns + 1, np.uint64)
    cdef uint64_t[::1] scaled = np.empty(width, np.uint64)
    cdef Py_ssize_t[2] held = [-1, -1]
    cdef const uint64_t* source = &mixed[0]
    cdef uint64_t* target = &scaled[0]
    cdef const int* across = &xs[0]
    for n, (patch, left, top) in enumerate(patches):
        places[n, 0], places[n, 1] = <Py_ssize_t>&patch[0, 0], patch.strides[0]
        places[n, 2], places[n, 3] = left, patch.shape[1]
        places[n, 4], places[n, 5] = top, patch.shape[0]
    with nogil:
        for y in range(ys.shape[0]):
            top = ys[y] // ONE
            for row in range(top, min(top + 2, picture.shape[0])):
                if held[row % 2] != row:
                    held[row % 2] = row
                    join_row(&picture[row, 0], columns, places, row, &joined[row % 2, 0])
            mix_rows(
                <unsigned char*>&joined[top % 2, 0], <unsigned char*>&joined[1 - top % 2, 0],
                ys[y] % ONE, <unsigned short*>&mixed[0], 4 * columns,
            )
            for x in range(width):
                target[x] = between(source, across[x])
            round_row(<unsigned short*>target, <unsigned char*>&result[y, 0], 4 * width)


cdef void join_row(
    const uint32_t* under, Py_ssize_t columns, Py_ssize_t[:, ::1] places, Py_ssize_t row,
    uint32_t* joined,
) noexcept nogil:
    """Each of `places` is a patch's address and stride, left and width, top and height."""
    cdef Py_ssize_t n, own
    memcpy(joined, under, 4 * columns)
    for n in range(places.shape[0]):
        own = row - places[n, 4]
        if 0 <= own < places[n, 5]:
            memcpy(
                joined + places[n, 2], <char*>places[n, 0] + own * places[n, 1], 4 * places[n, 3]
            )


cdef wide_void add_row(
    const unsigned short* above, const unsigned short* below, unsigned short down, short gain,
    unsigned char* shown, Py_ssize_t count,
) noexcept nogil:
    cdef unsigned short up = ONE - down
    cdef short change
    cdef Py_ssize_t i
    for i in range(count):
        change = (<unsigned short>(up * above[i] + down * below[i] + 128) >> 8) - 128
        change = shown[i] + gain * change
        shown[i] = min(max(change, <short>0), <short>255)


cdef wide_void cover_row(
    const unsigned short* above, const unsigned short* below, unsigned short down,
    unsigned char* shown, uint32_t* room, Py_ssize_t width,
) noexcept nogil:
    """`room` holds two rows. Each loop is kept simple enough to be vectorised."""
    cdef unsigned char* colour = <unsigned char*>room
    cdef unsigned char* opacity = <unsigned char*>(room + width)
    cdef unsigned short up = ONE - down, mixed
    cdef Py_ssize_t i
    for i in range(4 * width):
        colour[i] = <unsigned short>(up * above[i] + down * below[i] + 128) >> 8
    for i in range(width):
        room[width + i] = (room[i] >> 24) * 0x010101U
    for i in range(4 * width):
        mixed = opacity[i] * colour[i] + (255 - opacity[i]) * shown[i] + 127
        shown[i] = mixed // <unsigned short>255


def add_enlarged(
    const uint32_t[:, ::1] correction,
    float x0,
    float y0,
    float step,
    int gain,
    unsigned char[:, :, :] shown,
    bint covers=False,
):
    """Add `gain` times `correction`, less 128, to `shown`, whose rows must be contiguous.

    Both have four bytes to a pixel. The first of `shown` lies at (`x0`, `y0`) of `correction`,
    and the others `step` apart. One that `covers` is laid on instead, by its fourth byte.
    """
    cdef int rows = correction.shape[0], columns = correction.shape[1], at
    cdef Py_ssize_t y, x, row, width = shown.shape[1]
    cdef int[::1] across = np.empty(width, np.int32)
    cdef uint64_t[::1] narrow = np.zeros(columns + 1, np.uint64)
    cdef uint64_t[:, ::1] wide = np.zeros((2, width), np.uint64)  # an even and an odd row
    cdef uint32_t[::1] room = np.empty(2 * width, np.uint32)
    cdef Py_ssize_t[2] held = [-1, -1]
    cdef unsigned short* above
    cdef unsigned short* below
    with nogil:
        for x in range(width):
            across[x] = position(x0 + step * x, columns)
        for y in range(shown.shape[0]):
            at = position(y0 + step * y, rows)
            for row in range(at // ONE, min(at // ONE + 2, rows)):
                if held[row % 2] != row:
                    held[row % 2] = row
                    widen(&correction[row, 0], columns, &narrow[0], across, &wide[row % 2, 0])
            above = <unsigned short*>&wide[at // ONE % 2, 0]
            below = <unsigned short*>&wide[1 - at // ONE % 2, 0]
            if covers:
                cover_row(above, below, at % ONE, &shown[y, 0, 0], &room[0], width)
            else:
                add_row(above, below, at % ONE, gain, &shown[y, 0, 0], 4 * width)


cdef void widen(
    const uint32_t* row, Py_ssize_t columns, uint64_t* narrow, const int[::1] across, uint64_t* wide
) noexcept nogil:
    cdef const int* places = &across[0]
    cdef Py_ssize_t x
    mix_rows(<unsigned char*>row, <unsigned char*>row, 0, <unsigned short*>narrow, 4 * columns)
    for x in range(across.shape[0]):
        wide[x] = between(narrow, places[x]) >> 4
