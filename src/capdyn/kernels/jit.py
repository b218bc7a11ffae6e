"""The one way to compile a function, with a cache that cannot go stale.

numba's own `cache=True` misses an edit to a callee in another file. Here each module's cache folder
is keyed by the hash of everything it imports, and by the processor, so that unlike cluster nodes can
share a disk. The root is `NUMBA_CACHE_DIR`, or else the user's cache folder.
"""

import hashlib
import os
from collections.abc import Callable
from contextlib import ExitStack, suppress
from functools import cache
from pathlib import Path
from typing import Any

import llvmlite.binding
import numba
import numba.cpython.hashing  # the only module that adds symbols which cached code may need
from filelock import FileLock
from numba.core.caching import CompileResultCacheImpl, FunctionCache, UserProvidedCacheLocator
from numba.core.compiler_lock import global_compiler_lock
from numba.core.runtime import rtsys
from platformdirs import user_cache_path

from capdyn.codehash import code_hash

LONGEST_COMPILATION = 120  # seconds to wait for another process, which may have been suspended


@cache
def _cache_root() -> Path:
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or user_cache_path("capdyn"))
    machine = llvmlite.binding.get_host_cpu_name() + numba.core.codegen.get_host_cpu_features()
    return root / f"numba-{numba.__version__}-{hashlib.sha256(machine.encode()).hexdigest()[:8]}"


class _Locator(UserProvidedCacheLocator):
    """Ignores where the source lies, so a moved or reinstalled project compiles nothing again."""

    def __init__(self, function: Callable[..., Any], file: str) -> None:
        super().__init__(function, file)
        # Cached code imports its module by name, so a module that was renamed cannot use the old one's.
        self._cache_path = str(_cache_root() / f"{function.__module__}-{code_hash(Path(file))}")

    @classmethod
    def from_function(cls, function: Callable[..., Any], file: str) -> Any:
        return super(UserProvidedCacheLocator, cls).from_function(function, file)


class _Store(CompileResultCacheImpl):
    _locator_classes = (_Locator,)  # type: ignore[assignment]


class _LockedCache(FunctionCache):
    """Unlocked, two jobs that save different signatures at once can swap their machine code."""

    _impl_class = _Store

    def load_overload(self, sig: Any, target_context: Any) -> Any:
        """numba would first import all that it needs to compile, which takes far longer than the load."""
        rtsys.initialize(target_context)
        with self._guard_against_spurious_io_errors():  # type: ignore[attr-defined]
            return self._load_overload(sig, target_context)  # type: ignore[attr-defined]

    def save_overload(self, sig: Any, data: Any) -> None:
        lock = Path(self.cache_path) / "write.lock"
        with suppress(OSError), FileLock(lock, timeout=20):  # a full or read-only disk only costs time
            super().save_overload(sig, data)


def _in_turn(compile_: Callable[[Any], Any], store: _LockedCache, name: str) -> Callable[[Any], Any]:
    """Of jobs that want the same kernel at once, one compiles it and the others then load it."""

    @cache
    def lock() -> FileLock:
        return FileLock(Path(store.cache_path) / f"{name}.lock", timeout=LONGEST_COMPILATION)

    def compile_in_turn(signature: Any) -> Any:
        with global_compiler_lock, ExitStack() as held:
            with suppress(OSError):
                held.enter_context(lock())
            return compile_(signature)

    return compile_in_turn


def kernel(function: Callable[..., Any] | None = None, **options: Any) -> Any:
    """`numba.njit` with caching: use as `@kernel` or `@kernel(parallel=True)`."""
    if function is None:
        return lambda inner: kernel(inner, **options)
    compiled = numba.njit(**{"error_model": "numpy", "nogil": True, **options})(function)
    if not numba.config.DISABLE_JIT:  # type: ignore[attr-defined]  # numba sets it at run time
        with suppress(RuntimeError):  # no source file, or no folder to write to
            compiled._cache = _LockedCache(function)
            compiled.compile = _in_turn(compiled.compile, compiled._cache, function.__name__)
    return compiled
