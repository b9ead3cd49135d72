# cython: language_level=3, boundscheck=False, wraparound=False, cdivision=True
# cython: initializedcheck=False, freethreading_compatible=True
"""The compiled kernels, as one extension so that their C functions can be inlined.

Each `def` has the signature of its twin in `reference`, which documents it and owns
the constants. It checks shapes, allocates, and does the work without the GIL.

Any number of threads may call them at once. Each call works in memory of its own, and
the module's variables are set only at import (and by tests, through `use_avx2`).
"""

cimport cython
from cpython.mem cimport PyMem_Free, PyMem_Malloc
from libc cimport math
from libc.string cimport memcpy, memset

import numpy as np

from sklearn_kent._core.kernels import reference


cdef extern from "simd.h" nogil:
    enum:
        LANES
        BLOCK
        FEWEST_NODES
        N_NODES
        N_RULES
        N_PIECES
        ALIGNMENT
    const double BESSEL_SCALE, LN2, LOG2_E

    ctypedef struct Block:
        int n
        double* x
        double* y
        double* z
        double* weight
        bint shifted
        double top[BLOCK]
        double background[BLOCK]
        double total[BLOCK]
        double log_density[BLOCK]

    ctypedef struct Term:
        double even[BLOCK]
        double odd[BLOCK]
        double highest[LANES]

    ctypedef struct Quadrature:
        double nodes[N_RULES][N_NODES]
        double weights[N_RULES][N_NODES]
        double bessel[N_PIECES + 1][4][LANES]

    ctypedef struct Loops:
        void (*normalize)(Block*) noexcept nogil
        void (*exponents)(Block*, const double*, int, Term*) noexcept nogil
        double (*lowest)(const double*, int) noexcept nogil
        void (*exponentiate)(Block*, int, double, Term*) noexcept nogil
        void (*start_total)(Block*) noexcept nogil
        double (*finish_total)(Block*) noexcept nogil
        double (*log_likelihood)(Block*) noexcept nogil
        void (*accumulate)(
            const Block*, const double*, const double*, double*
        ) noexcept nogil
        void (*argmax)(const double*, int, int, double*) noexcept nogil
        void (*logarithm)(double*, int) noexcept nogil
        void (*integrate)(
            const Quadrature*, double, double, double, double, double*
        ) noexcept nogil

    void* aligned(void*)
    void prefetch(const void*)
    const Loops loops_portable
    const Loops* avx2_loops()


cdef const Loops* simd = &loops_portable


def use_avx2(bint wanted):
    """Switch to the AVX2 loops, or to the portable ones; say if AVX2 is now in use."""
    global simd
    simd = avx2_loops() if wanted and avx2_loops() else &loops_portable
    return simd != &loops_portable


cdef enum:
    N_FEATURES = 9
    N_COLUMNS = 18

ctypedef struct Component:  # a row of a table; see table.py
    double kappa
    double beta
    double axes[3][3]
    double log_scale
    double mean[2]
    double covariance[2][2]

ctypedef struct Constraints:
    bint isotropic
    double max_kappa
    double oval_cost


cdef Constraints as_constraints(given) except *:
    return Constraints(given.isotropic, given.max_kappa, given.oval_cost)


cdef double* data_of(array) except? NULL:
    """The memory of a C-contiguous float64 array, which the caller keeps alive."""
    cdef const double[::1] flat = array.reshape(-1)
    return <double*>&flat[0] if flat.shape[0] else NULL


cdef object checked(array, tuple shape, bint copy=False):
    """`array` as C-contiguous float64. The C code trusts its shape from here on."""
    if copy:
        array = np.array(array, np.float64, order="C")
    else:
        array = np.ascontiguousarray(array, np.float64)
    if array.shape != shape:
        raise ValueError(f"A kernel needs shape {shape}, but got {array.shape}.")
    return array


include "normalizer.pxi"
include "frames.pxi"
include "newton.pxi"
include "estimate.pxi"
include "rows.pxi"
include "density.pxi"
include "loops.pxi"
include "neighbors.pxi"
