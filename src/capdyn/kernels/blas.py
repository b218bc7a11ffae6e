"""BLAS stays on one thread: its sums come in an order that depends on the count, and so would the results."""

# For the environment of a process, before it loads NumPy or SciPy.
ONE_THREAD = dict.fromkeys(["OPENBLAS_NUM_THREADS", "MKL_NUM_THREADS", "VECLIB_MAXIMUM_THREADS"], "1")
