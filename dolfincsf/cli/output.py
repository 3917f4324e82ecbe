"""What the commands print, and the statuses with which they end."""

import json
import math
import sys
from collections.abc import Mapping
from typing import Any

import click

DONE, FAILED, BAD_INPUT = 0, 1, 2


def speaks() -> bool:
    """Whether this is the one process, of those that a launcher started, that prints."""
    if mpi := sys.modules.get("mpi4py.MPI"):
        return bool(mpi.COMM_WORLD.rank == 0)
    from dolfincsf.terminal import is_first_rank

    return is_first_rank()


def end(message: str, status: int) -> int:
    """Say once why the command ends, and give its exit status."""
    if speaks():
        click.echo(message, err=True)
    return status


def show_warning(message: Warning | str, *details: Any, **more: Any) -> None:
    """Print a warning at once, on a line of its own above any progress bar."""
    from tqdm import tqdm

    if sys.stderr is not None:
        tqdm.write(f"Warning: {message}", file=sys.stderr)
        sys.stderr.flush()


def print_json(report: Mapping[str, Any]) -> None:
    """One line of strict JSON, which has no NaN."""
    click.echo(json.dumps(_finite(report)))


def _finite(value: Any) -> Any:
    if isinstance(value, Mapping):
        return {key: _finite(each) for key, each in value.items()}
    if isinstance(value, list):
        return [_finite(each) for each in value]
    return None if isinstance(value, float) and not math.isfinite(value) else value
