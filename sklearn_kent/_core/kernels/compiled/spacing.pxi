# The distance to the nearest other row. The rows are sorted by one coordinate, and the
# search from each goes up and down that order until the coordinate alone is too far.

cdef enum:
    STRIDE = 16  # rows that are compared between two looks at the coordinate


def spacing(X, bint axial):
    X = checked(X, (len(X), 3))
    coordinates = np.abs(X.T) if axial else X.T
    key = max(coordinates, key=np.var) if len(X) else coordinates[0]
    order, result = key.argsort(), np.empty(len(X))
    cdef const double[::1] keys = key.take(order)
    cdef const double[:, ::1] rows = X.take(order, axis=0)
    cdef const Py_ssize_t[::1] places = order
    cdef double[::1] out = result
    cdef Py_ssize_t i, j, count, n = len(X)
    cdef const double* x
    cdef double best
    with nogil:
        for i in range(n):
            x, best, j = &rows[i, 0], -1, i + 1
            while j < n and (keys[j] - keys[i]) ** 2 < 2 - 2 * best:
                best = max(best, closest(x, &rows[j, 0], min(n - j, STRIDE), axial))
                j += STRIDE
            j = i
            while j > 0 and (keys[j - 1] - keys[i]) ** 2 < 2 - 2 * best:
                count = min(j, STRIDE)
                j -= count
                best = max(best, closest(x, &rows[j, 0], count, axial))
            out[places[i]] = math.sqrt(max(2 - 2 * best, 0))
    return result


cdef inline double closest(
    const double* x, const double* others, Py_ssize_t n, bint axial
) noexcept nogil:
    """The largest cosine between `x` and `n` other rows."""
    cdef double cosine, found = -1
    cdef Py_ssize_t i
    for i in range(0, 3 * n, 3):
        cosine = x[0] * others[i] + x[1] * others[i + 1] + x[2] * others[i + 2]
        found = max(found, math.fabs(cosine) if axial else cosine)
    return found
