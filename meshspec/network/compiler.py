"""How kernels are compiled and cached."""

import hashlib
import os
import tempfile
from collections.abc import Callable
from functools import cache
from pathlib import Path
from typing import Any, TypeVar, cast

import numba
import numpy as np
import platformdirs

Function = TypeVar("Function", bound=Callable[..., Any])

as_int = cast(Callable[[Any], int], np.int64)
"""Widens an argument, so that the kernel that takes it is compiled once, not for each constant."""


@cache
def _cache_folder(subpackage: str) -> Path | None:
    """A writable folder named after the kernels' source, or None.

    numba watches only a kernel's own file, and would keep a caller whose callee has changed.
    """
    package = Path(__file__).parent.parent
    digest = hashlib.sha256()
    for source in sorted({*package.glob("network/*.py"), *package.glob(f"{subpackage}/**/*.py")}):
        text = source.read_bytes()
        if b"numba" in text or b"@kernel" in text or b"NamedTuple" in text:
            digest.update(text)
    root = Path(os.environ.get("NUMBA_CACHE_DIR") or platformdirs.user_cache_dir("meshspec"))
    folder = root / f"kernels-{digest.hexdigest()[:16]}"
    try:
        folder.mkdir(parents=True, exist_ok=True)
        tempfile.TemporaryFile(dir=folder).close()
    except OSError:
        return None
    return folder


def kernel(function: Function) -> Function:
    """Compile a serial function that releases the GIL and allocates nothing.

    Reference counting is off: it would cost more than many of these functions do.
    """
    folder = _cache_folder(function.__module__.split(".")[1])
    config: Any = numba.config
    options: dict[str, Any] = {
        "nogil": True,
        "error_model": "numpy",
        "_nrt": False,
        "no_cfunc_wrapper": True,
    }
    theirs, config.CACHE_DIR = config.CACHE_DIR, str(folder or "")
    try:
        return cast(Function, numba.njit(cache=folder is not None, **options)(function))
    finally:
        config.CACHE_DIR = theirs
