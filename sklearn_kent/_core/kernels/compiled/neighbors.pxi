# Which rows lie near each other.

cdef enum:
    STRIDE = 16  # rows that are compared between two looks at the coordinate


def spacing(X, bint axial):
    # The rows are sorted by one coordinate. The search from each goes up and down that
    # order, until the coordinate alone is too far.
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


ctypedef struct Point:
    double x[3]
    double index


def tree_order(X, Py_ssize_t leaf_size):
    points = np.column_stack([checked(X, (len(X), 3)), np.arange(len(X))])
    points = np.ascontiguousarray(points)
    cdef Point* first = <Point*>data_of(points)
    cdef Py_ssize_t n = len(points)
    with nogil:
        halve(first, n, max(leaf_size, 1))
    return points[:, 3].astype(np.intp)


cdef void halve(Point* points, Py_ssize_t n, Py_ssize_t leaf_size) noexcept nogil:
    if n <= leaf_size:
        return
    cdef Point low = points[0], high = points[0]
    cdef Py_ssize_t i, start = 0, stop = n, n_below
    cdef int j, axis = 0
    cdef unsigned int draw = <unsigned int>n
    cdef double pivot
    for i in range(n):
        for j in range(3):
            low.x[j] = min(low.x[j], points[i].x[j])
            high.x[j] = max(high.x[j], points[i].x[j])
    for j in range(1, 3):
        if high.x[j] - low.x[j] > high.x[axis] - low.x[axis]:
            axis = j
    while start < n // 2 < stop:  # Hoare's selection of the median
        draw = draw * 1664525 + 1013904223  # so that no order of rows is slow
        pivot = points[start + (draw >> 8) % (stop - start)].x[axis]
        n_below = put_first(points + start, stop - start, axis, pivot)
        if start + n_below >= n // 2:
            stop = start + n_below
        elif n_below:
            start += n_below
        else:  # the pivot is the least, so pass over all that equal it
            pivot = math.nextafter(pivot, math.INFINITY)
            start += max(put_first(points + start, stop - start, axis, pivot), 1)
    halve(points, n // 2, leaf_size)
    halve(points + n // 2, n - n // 2, leaf_size)


cdef inline Py_ssize_t put_first(
    Point* points, Py_ssize_t n, int axis, double limit
) noexcept nogil:
    """Move the points below `limit` to the front, with no branch, and count them."""
    cdef Py_ssize_t i, count = 0
    cdef bint below
    for i in range(n):
        below = points[i].x[axis] < limit
        points[i], points[count] = points[count], points[i]
        count += below
    return count
