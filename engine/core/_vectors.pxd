"""A return type that has a hot loop compiled twice: for any processor, and for AVX2.

The loader picks one. Both give the same bits, since neither fuses nor reorders arithmetic.
"""

cdef extern from *:
    """
    #if defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__)
    #define WIDE_VOID __attribute__((target_clones("avx2", "default"))) void
    #else
    #define WIDE_VOID void
    #endif
    """
    ctypedef void wide_void "WIDE_VOID"
