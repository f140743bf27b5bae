"""Histogram matching of one pyramid layer, by a table with a row for each slider position."""

from cython.parallel cimport prange

from engine.core._vectors cimport wide_void

cdef enum:
    RUN = 128  # values looked up together


cdef struct Table:
    const float* entries
    int rows, columns
    float row_scale, column_scale


cdef wide_void match_row(
    const Table* table, const float* layer, const float* amount, Py_ssize_t amount_step,
    const float* gain, float* change, Py_ssize_t width,
) noexcept nogil:
    """The look-ups have a loop of their own, so that the arithmetic round it is vectorised."""
    cdef float down[RUN]
    cdef float across[RUN]
    cdef float corners[4][RUN]
    cdef int places[RUN]
    cdef int rows = table.rows, columns = table.columns, top, left
    cdef float row, column, upper, lower
    cdef const float* at
    cdef Py_ssize_t i, count, start = 0
    while start < width:
        count = min(width - start, <Py_ssize_t>RUN)
        for i in range(count):
            down[i] = amount[(start + i) * amount_step]
        for i in range(count):
            row = min(max(down[i] * table.row_scale + rows // 2, <float>0), <float>(rows - 1))
            column = layer[start + i] * table.column_scale + columns // 2
            column = min(max(column, <float>0), <float>(columns - 1))
            top, left = min(<int>row, rows - 2), min(<int>column, columns - 2)
            places[i], down[i], across[i] = top * columns + left, row - top, column - left
        for i in range(count):
            at = table.entries + places[i]
            corners[0][i], corners[1][i] = at[0], at[1]
            corners[2][i], corners[3][i] = at[columns], at[columns + 1]
        for i in range(count):
            upper = corners[0][i] + across[i] * (corners[1][i] - corners[0][i])
            lower = corners[2][i] + across[i] * (corners[3][i] - corners[2][i])
            change[start + i] = gain[start + i] * (upper + down[i] * (lower - upper))
        start += count


def match_layer(
    const float[:, ::1] layer,
    const float[:, :] amount,
    const float[:, ::1] gain,
    const float[:, ::1] table,
    float amounts_in_row,
    float values_in_column,
    float[:, ::1] change,
):
    """Write `gain` times the table's entry. Amount 0 and value 0 lie at the table's centre."""
    cdef Table whole = Table(
        &table[0, 0], table.shape[0], table.shape[1], 1 / amounts_in_row, 1 / values_in_column
    )
    cdef Py_ssize_t y, amount_step = amount.strides[1] // <Py_ssize_t>sizeof(float)
    cdef bint large = layer.shape[0] > 300
    for y in prange(layer.shape[0], nogil=True, schedule="static", use_threads_if=large):
        match_row(
            &whole, &layer[y, 0], &amount[y, 0], amount_step, &gain[y, 0], &change[y, 0],
            layer.shape[1],
        )
