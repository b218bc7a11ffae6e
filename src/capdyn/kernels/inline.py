"""Small pieces of compiled loops."""

from typing import Any

from numba.extending import register_jitable

# LLVM inlines these. numba's own `inline="always"` types each copy anew, which takes several times as long.
# They may not allocate arrays, and called from Python they run as Python.
inlined: Any = register_jitable(forceinline=True, _nrt=False, error_model="numpy")
