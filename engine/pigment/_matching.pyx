"""Histogram matching of one pyramid layer, by a table with a row for each slider position."""

from cython.parallel cimport prange


cdef inline float look_up(
    const float* table, int rows, int columns, float row, float column
) noexcept nogil:
    row = min(max(row, <float>0), <float>(rows - 1))
    column = min(max(column, <float>0), <float>(columns - 1))
    cdef int top = min(<int>row, rows - 2), left = min(<int>column, columns - 2)
    cdef const float* at = table + top * columns + left
    cdef float across = column - left
    cdef float upper = at[0] + across * (at[1] - at[0])
    cdef float lower = at[columns] + across * (at[columns + 1] - at[columns])
    return upper + (row - top) * (lower - upper)


def match_layer(
    const float[:, ::1] layer,
    const float[:, ::1] amount,
    const float[:, ::1] gain,
    const float[:, ::1] table,
    float amounts_in_row,
    float values_in_column,
    float[:, ::1] change,
):
    """Write `gain` times the table's entry. Amount 0 and value 0 lie at the table's centre."""
    cdef int rows = table.shape[0], columns = table.shape[1]
    cdef float row_scale = 1 / amounts_in_row, column_scale = 1 / values_in_column
    cdef bint large = layer.shape[0] > 600
    cdef Py_ssize_t y, x
    for y in prange(layer.shape[0], nogil=True, schedule="static", use_threads_if=large):
        for x in range(layer.shape[1]):
            change[y, x] = 0
            if gain[y, x] != 0:
                change[y, x] = gain[y, x] * look_up(
                    &table[0, 0], rows, columns,
                    amount[y, x] * row_scale + rows // 2, layer[y, x] * column_scale + columns // 2,
                )
