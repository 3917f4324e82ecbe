"""Compile forms with FFCx into a cache that is safe to share and to interrupt.

FFCx marks a compile in progress with a file, which others poll for 10 s and which a kill leaves
behind. Here a lock that ends with its process does the waiting, and a finished build is renamed
into place, so no process sees half of one.
"""

import atexit
import functools
import hashlib
import os
import platform
import shlex
import shutil
import stat
import sysconfig
import tempfile
from pathlib import Path
from typing import Any

import basix
import cffi
import ffcx
import ufl
from ffcx.codegeneration.jit import compile_forms

from dolfincsf import locks
from dolfincsf.stack import InstallationError

# No -march=native, so that kernels run on every CPU of an architecture, and no -ffast-math,
# because NaN must stay visible.
_MATH = ["-fno-math-errno", "-fno-trapping-math", "-freciprocal-math", "-fno-signed-zeros"]
FLAGS = ["-O3", "-g0", *_MATH]


def compile_cached(forms: list[ufl.Form]) -> tuple[list[Any], Any]:
    """The UFCx forms and their module, compiled unless a cache has them."""
    name = _build_name(forms)
    for cache in _caches():
        if _is_whole(cache / name):
            return _load(forms, cache / name)
    cache = next(filter(_is_writable, _caches()), None) or _scratch()
    with locks.exclusive(cache / f"{name}.lock", wait=True):
        if not _is_whole(cache / name):
            _require_compiler()
            for leftover in [cache / name, *cache.glob(f"{name}-*")]:
                shutil.rmtree(leftover, ignore_errors=True)
            build = Path(tempfile.mkdtemp(prefix=f"{name}-", dir=cache))
            compiled = _load(forms, build)
            build.chmod(0o755)
            build.rename(cache / name)
            return compiled
    return _load(forms, cache / name)


def _is_whole(build: Path) -> bool:
    """Whether FFCx can load this build. Cleaners of scratch space remove files one by one."""
    try:
        return {".c", ".cached", ".so"} <= {file.suffix for file in build.iterdir()}
    except OSError:
        return False


def _load(forms: list[ufl.Form], folder: Path) -> tuple[list[Any], Any]:
    try:
        compiled, module, _ = compile_forms(
            forms, _options(), folder, timeout=1, cffi_extra_compile_args=FLAGS
        )
    except cffi.VerificationError as error:
        raise InstallationError(
            f"The C compiler failed ({error}). dolfincsf needs a compiler with the C library's "
            "and Python's headers (`apt install gcc libc6-dev python3-dev`), and free space in "
            f"{folder.parent}."
        ) from None
    return compiled, module


def _options() -> dict[str, Any]:
    ours = {"scalar_type": "float64"}
    try:
        return dict(ffcx.get_options(ours))
    except (PermissionError, NotADirectoryError):
        # FFCx cannot look for its options in this home. It looks only once, so lend it a folder.
        from unittest.mock import patch

        with patch.dict(os.environ, XDG_CONFIG_HOME=str(_scratch())):
            return dict(ffcx.get_options(ours))


def _build_name(forms: list[ufl.Form]) -> str:
    """A hash of everything that the machine code depends on."""
    toolchain = [os.environ.get(name, "") for name in ("CC", "CFLAGS", "CPPFLAGS")]
    toolchain += [str(sysconfig.get_config_var(name)) for name in ("CC", "CFLAGS", "SOABI")]
    if any(word in " ".join(toolchain + FLAGS).lower() for word in ("native", "-xhost")):
        toolchain.append(_processor())  # the site's own flags tie the code to this CPU
    parts = [
        [form.signature() for form in forms],
        [ffcx.__version__, ufl.__version__, basix.__version__, sorted(_options().items())],
        [platform.machine(), platform.libc_ver(), FLAGS, toolchain],
    ]
    return hashlib.sha256(repr(parts).encode()).hexdigest()[:32]


def _processor() -> str:
    try:
        lines = Path("/proc/cpuinfo").read_text().splitlines()
    except OSError:
        return platform.node()
    keys = ("model name", "flags", "Features", "CPU part")
    return "\n".join(sorted({line for line in lines if line.startswith(keys)}))


def _caches() -> list[Path]:
    """Where to look, in order. New builds go to the first that is writable."""
    home = os.environ.get("XDG_CACHE_HOME") or os.path.expanduser("~/.cache")  # noqa: PTH111
    folders = [Path(home) / "dolfincsf"] if Path(home).is_absolute() else []
    if chosen := os.environ.get("DOLFINCSF_CACHE_DIR"):
        folders.insert(0, Path(chosen).absolute())
    return folders


def _is_writable(folder: Path) -> bool:
    try:
        folder.mkdir(parents=True, exist_ok=True)
    except OSError:
        return False
    return os.access(folder, os.W_OK)


@functools.cache
def _scratch() -> Path:
    """A temporary cache that only this user can write: we load code from it."""
    folder = Path(tempfile.gettempdir()) / f"dolfincsf-{os.getuid()}"
    folder.mkdir(mode=0o700, exist_ok=True)
    found = folder.lstat()
    if found.st_uid == os.getuid() and found.st_mode == stat.S_IFDIR | 0o700:
        return folder
    folder = Path(tempfile.mkdtemp(prefix="dolfincsf-"))
    atexit.register(shutil.rmtree, folder, ignore_errors=True)
    return folder


def _require_compiler() -> None:
    compiler = shlex.split(os.environ.get("CC") or sysconfig.get_config_var("CC") or "cc")[0]
    if shutil.which(compiler) is None:
        raise InstallationError(
            f"No C compiler: {compiler!r} was not found, and dolfincsf compiles each new form. "
            "Install one (`apt install gcc libc6-dev python3-dev`, or `conda install -c "
            "conda-forge c-compiler`), or name yours in the variable CC."
        )
