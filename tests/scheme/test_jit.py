"""Where compiled forms are kept, when they are reused, and what happens without a compiler."""

import errno
import fcntl
import os
import stat
import tempfile
from pathlib import Path

import basix.ufl
import ffcx.options
import pytest
import ufl

from dolfincsf.scheme import jit
from dolfincsf.stack import InstallationError

not_as_root = pytest.mark.skipif(os.getuid() == 0, reason="root can write to any folder")


@pytest.fixture(autouse=True)
def new_account(tmp_path, monkeypatch):
    """An empty home and an empty temporary folder."""
    for name in ("home", "tmp"):
        (tmp_path / name).mkdir()
    monkeypatch.setenv("HOME", str(tmp_path / "home"))
    monkeypatch.setattr(tempfile, "tempdir", str(tmp_path / "tmp"))
    for name in ("DOLFINCSF_CACHE_DIR", "XDG_CACHE_HOME", "XDG_CONFIG_HOME", "CFLAGS"):
        monkeypatch.delenv(name, raising=False)
    ffcx.options._load_options.cache_clear()
    jit._scratch.cache_clear()
    yield
    jit._scratch.cache_clear()


def build():
    """Compile or load a small form; return the cache that its machine code is in."""
    mesh = ufl.Mesh(basix.ufl.element("Lagrange", "interval", 1, shape=(1,)))
    (form,), module = jit.compile_cached([ufl.Constant(mesh) * ufl.dx])
    assert (form.rank, form.num_constants) == (0, 1)
    return Path(module.__file__).parents[1]


def libraries(cache):
    return {(file, file.stat().st_mtime_ns) for file in cache.glob("*/*.so")}


def test_a_cached_form_needs_no_compiler(tmp_path, monkeypatch):
    assert build() == tmp_path / "home/.cache/dolfincsf"
    monkeypatch.setenv("PATH", "")
    assert build() == tmp_path / "home/.cache/dolfincsf"


def test_a_missing_compiler_is_named_with_what_to_install(monkeypatch):
    monkeypatch.setenv("CC", "no-such-cc -pthread")
    with pytest.raises(InstallationError, match=r"No C compiler: 'no-such-cc'.*apt install gcc"):
        build()


def test_a_failing_compiler_says_what_to_install_and_spoils_nothing(tmp_path, monkeypatch):
    compiler = tmp_path / "cc"
    compiler.write_text("#!/bin/sh\nexit 1\n")
    compiler.chmod(0o755)
    monkeypatch.setenv("CC", str(compiler))
    with pytest.raises(InstallationError, match=r"compiler failed.*python3-dev"):
        build()
    compiler.write_text('#!/bin/sh\nexec cc "$@"\n')
    assert len([path for path in build().iterdir() if path.is_dir()]) == 1


@not_as_root
def test_a_read_only_cache_is_used_and_new_forms_go_to_the_users(tmp_path, monkeypatch):
    monkeypatch.setenv("DOLFINCSF_CACHE_DIR", str(site := tmp_path / "site"))
    assert build() == site
    for path in [site, *site.rglob("*")]:
        path.chmod(0o555)
    monkeypatch.setenv("XDG_CACHE_HOME", str(tmp_path / "xdg"))
    assert build() == site
    monkeypatch.setenv("CFLAGS", "-DOTHER")
    assert build() == tmp_path / "xdg/dolfincsf"


@pytest.mark.parametrize(
    "mode",
    [None, *(pytest.param(mode, marks=not_as_root) for mode in (0o555, 0))],
    ids=["no-folder", "read-only", "closed"],
)
def test_an_unwritable_home_falls_back_to_a_private_folder(tmp_path, monkeypatch, mode):
    if mode is None:
        monkeypatch.setenv("HOME", os.devnull)
    else:
        (tmp_path / "home").chmod(mode)
    cache = build()
    assert cache.parent == tmp_path / "tmp"
    assert stat.S_IMODE(cache.stat().st_mode) == 0o700


def test_a_temporary_folder_that_others_can_write_is_not_trusted(tmp_path):
    (tmp_path / "home/.cache").touch()
    usual = build()
    usual.chmod(0o777)
    jit._scratch.cache_clear()
    cache = build()
    assert cache != usual
    assert stat.S_IMODE(cache.stat().st_mode) == 0o700


@pytest.mark.parametrize("number", [errno.ENOSYS, errno.ENOLCK, errno.EOPNOTSUPP])
def test_a_cache_works_where_flock_is_refused(tmp_path, monkeypatch, number):
    def refuse(*arguments):
        raise OSError(number, os.strerror(number))

    monkeypatch.setattr(fcntl, "flock", refuse)
    assert build() == tmp_path / "home/.cache/dolfincsf"
    assert len(libraries(build())) == 1


def test_a_build_that_lost_a_file_is_made_again():
    cache = build()
    next(cache.glob("*/*.c")).unlink()
    build()
    assert len(list(cache.glob("*/*.c"))) == len(libraries(cache)) == 1


@pytest.mark.parametrize(("flags", "builds"), [("-O1", 1), ("-march=native", 2)])
def test_only_code_that_suits_every_cpu_is_shared_between_them(monkeypatch, flags, builds):
    monkeypatch.setenv("CFLAGS", flags)
    seen = set()
    for processor in ("avx512f", "sse2", "avx512f"):
        monkeypatch.setattr(jit, "_processor", lambda name=processor: name)
        seen |= libraries(build())
    assert len(seen) == builds
