"""The installed command, under a time limit."""

import contextlib
import os
import shutil
import signal
import subprocess
import sys
from pathlib import Path

import pytest

#: Notes each compile. It dawdles or kills the process that called it, if the environment says so.
COMPILER = """#!/bin/sh
case " $* " in *" -c "*)
    echo >> "$0.log"
    sleep "${DAWDLE:-0}"
    [ -n "$KILL" ] && kill -9 $PPID && exit 1
esac
exec cc "$@"
"""


def installed(name):
    return shutil.which(name, path=Path(sys.executable).parent) or shutil.which(name)


class Command:
    """Runs ``dolfincsf`` in one folder."""

    def __init__(self, folder):
        self.folder, self._processes = folder, {}

    def start(self, line, ranks=None, env=(), **options):
        launcher = [installed("mpiexec"), "-n", str(ranks)] if ranks else []
        errors = self.folder.parent / f"{self.folder.name}-{len(self._processes)}.stderr"
        if ranks and "stderr" not in options:
            # Keeps what the ranks say apart from what the launcher says about them.
            launcher += ["sh", "-c", 'exec "$@" 2>>"$0"', errors]
        # Open MPI refuses root and more ranks than cores; other launchers ignore these.
        allowed = ("OMPI_ALLOW_RUN_AS_ROOT", "OMPI_ALLOW_RUN_AS_ROOT_CONFIRM")
        variables = dict.fromkeys((*allowed, "OMPI_MCA_rmaps_base_oversubscribe"), "1")
        variables["PRTE_MCA_rmaps_default_mapping_policy"] = ":oversubscribe"
        pipes = {"stdout": subprocess.PIPE, "stderr": subprocess.PIPE}
        process = subprocess.Popen(
            [*launcher, installed("dolfincsf"), *line.split()],
            cwd=self.folder, env=os.environ | variables | dict(env), text=True,
            stdin=subprocess.DEVNULL, start_new_session=True, **pipes | options,
        )  # fmt: skip
        self._processes[process] = errors
        return process

    def finish(self, process, status=0):
        out, err = process.communicate(timeout=180)
        if self._processes[process].exists():
            err = self._processes[process].read_text()
        assert "Traceback" not in (err or "")
        assert status is None or process.returncode == status, err
        return subprocess.CompletedProcess(process.args, process.returncode, out, err)

    def __call__(self, line, status=0, **options):
        return self.finish(self.start(line, **options), status)

    def cold_cache(self):
        """Variables for an empty cache and a compiler that counts, and the file it counts in."""
        compiler = self.folder / "cc"
        compiler.write_text(COMPILER)
        compiler.chmod(0o755)
        cache = str(self.folder / "cache")
        variables = {"CC": str(compiler), "XDG_CACHE_HOME": cache, "DOLFINCSF_CACHE_DIR": cache}
        return variables, self.folder / "cc.log"

    def close(self):
        for process in self._processes:
            if process.poll() is None:
                os.killpg(process.pid, signal.SIGKILL)
                process.communicate()


@pytest.fixture
def cli(tmp_path):
    with contextlib.closing(Command(tmp_path)) as command:
        yield command


@pytest.fixture(scope="module")
def shared_cli(tmp_path_factory):
    with contextlib.closing(Command(tmp_path_factory.mktemp("shared"))) as command:
        yield command
