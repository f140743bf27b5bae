cdef void trace(float* costs, int rows, int columns, float bend, int* path) noexcept nogil
