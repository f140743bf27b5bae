"""The cheapest path down a table of costs: quilting's cut, and the trace of an edge."""

import numpy as np


cdef inline int best_above(const float* above, int x, int columns, float bend) noexcept nogil:
    cdef int best = x
    cdef float least = above[x]
    if x > 0 and above[x - 1] + bend < least:
        best, least = x - 1, above[x - 1] + bend
    if x + 1 < columns and above[x + 1] + bend < least:
        best = x + 1
    return best


cdef void trace(float* costs, int rows, int columns, float bend, int* path) noexcept nogil:
    """Batool & Chellappa's equation 28, corrected. `costs` becomes the running totals."""
    cdef int y, x, best
    cdef float* row
    for y in range(1, rows):
        row = costs + (y - 1) * columns
        for x in range(columns):
            best = best_above(row, x, columns, bend)
            row[columns + x] += row[best] + (bend if best != x else 0)
    row = costs + (rows - 1) * columns
    best = 0
    for x in range(columns):
        if row[x] < row[best]:
            best = x
    path[rows - 1] = best
    for y in range(rows - 2, -1, -1):
        path[y] = best_above(costs + y * columns, path[y + 1], columns, bend)


def cheapest_path(costs, float bend):
    """Return a column for each row. A step aside is at most one column, and costs `bend`."""
    cdef float[:, ::1] totals = np.array(costs, np.float32, order="C")
    path = np.empty(totals.shape[0], np.int32)
    cdef int[::1] columns = path
    with nogil:
        trace(&totals[0, 0], totals.shape[0], totals.shape[1], bend, &columns[0])
    return path
