"""The decorator for hot loops: compiled by numba once, and cached on disk."""

import os
import tempfile
from collections.abc import Callable
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np

# numba's type hints leave out its settings and some of its options.
_numba: Any = numba

Function = TypeVar("Function", bound=Callable[..., Any])
#: A structured array, or one of its rows. Compiled code reads the fields as attributes.
Records = Any
#: A subroutine that is passed a literal 0 would be compiled a second time, for that value.
ZERO = cast(int, np.int64(0))

# Most of the time of compiling goes into passing arrays, about seven values each, and into the
# wrappers that unpack them from Python. So state is kept in a few arrays of records, and a function
# that only compiled code calls gets no wrapper.
_INNER = {"_nrt": False, "no_cpython_wrapper": True, "no_cfunc_wrapper": True}


def compiled(function: Function) -> Function:
    return _cached(function)


def threaded(function: Function) -> Function:
    """For a function that several threads run at once."""
    return _cached(function, nogil=True)


def unmanaged(function: Function) -> Function:
    """For a function that allocates nothing: counting references would cost more than its work."""
    return _cached(function, _nrt=False)


def vectorised(function: Function) -> Function:
    """For an unmanaged function whose sums may be taken in any order."""
    return _cached(function, _nrt=False, fastmath={"reassoc", "contract"})


def subroutine(function: Function) -> Function:
    """For a function that only compiled code calls. A call from Python would crash."""
    return cast(Function, _numba.njit(error_model="numpy", **_INNER)(function))


def inlined(function: Function) -> Function:
    """For a small subroutine."""
    return cast(Function, _numba.njit(error_model="numpy", forceinline=True, **_INNER)(function))


def _cached(function: Function, **options: object) -> Function:
    compile_ = _numba.njit(cache=True, error_model="numpy", no_cfunc_wrapper=True, **options)
    try:
        return cast(Function, compile_(function))
    except RuntimeError:
        # Neither the package's folder nor the user's cache folder can be written.
        _numba.config.CACHE_DIR = str(_private_folder())
        return cast(Function, compile_(function))


def _private_folder() -> Path:
    """The cache holds code that will be run, so no other user may be able to write there."""
    folder = Path(tempfile.gettempdir()) / f"evenreach-compiled-{os.getuid()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if found.st_uid == os.getuid() and not found.st_mode & 0o077:
        return folder
    return Path(tempfile.mkdtemp(prefix="evenreach-compiled-"))
