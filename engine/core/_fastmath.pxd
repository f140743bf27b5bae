"""exp and log in plain arithmetic: loops over them vectorise, which calls to libm prevent."""

cdef union Bits:
    float real
    int whole


cdef inline float fast_exp(float x) noexcept nogil:
    """Relative error under 1e-6 for |x| < 10, and 1e-5 up to 80, where it saturates."""
    cdef Bits power
    x = min(max(x, <float>-80), <float>80) * <float>1.442695041
    cdef int whole = <int>(x + <float>128.5) - 128
    cdef float r = (x - whole) * <float>0.693147181
    cdef float series = <float>(1.0 / 120) + r * <float>(1.0 / 720)
    series = <float>(1.0 / 6) + r * (<float>(1.0 / 24) + r * series)
    power.whole = (whole + 127) << 23
    return power.real * (<float>1 + r * (<float>1 + r * (<float>0.5 + r * series)))


cdef inline float fast_log(float x) noexcept nogil:
    """Absolute error under 1e-5 for positive, normal x."""
    cdef Bits bits
    bits.real = x
    cdef int exponent = (bits.whole - 0x3F3504F3) >> 23  # leaves a mantissa from √½ to √2
    bits.whole -= exponent * (1 << 23)
    cdef float s = (bits.real - <float>1) / (bits.real + <float>1), square = s * s
    cdef float series = <float>(2.0 / 3) + square * (<float>0.4 + square * <float>(2.0 / 7))
    return exponent * <float>0.693147181 + s * (<float>2 + square * series)
