"""``dolfincsf run``: one case."""

import contextlib
import dataclasses
import time
import warnings
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from dolfincsf.cli import options
from dolfincsf.cli.output import DONE, FAILED, print_json
from dolfincsf.stack import require_dolfinx

if TYPE_CHECKING:
    from dolfincsf.cases.case import Case
    from dolfincsf.cases.record import Outcome
    from dolfincsf.driver.result import State


@click.command(short_help="Run one case and write its result.")
@options.case_options
def run(
    source: str,
    out: str,
    resume: bool,
    overwrite: bool,
    assignments: tuple[str, ...],
    as_json: bool,
    **flags: Any,
) -> int:
    """Run CASE and write its result to DIR as it goes.

    CASE is a .toml case file, a shipped case (mikula, mikula_forced, mountains_steady,
    mountains_extinct), a built-in curve such as circle, or a curve file. Options override the case.
    With --region, all outlines of the file move together, and may merge and split.
    With --network, the file is a map of grains; CASE may also be voronoi, a random map.

    \b
    dolfincsf run case.toml --out DIR
    dolfincsf run outline.csv --t-end 0.1 --out DIR \\
        --anisotropy kfold --set k=6 --set delta=0.028
    dolfincsf run mask.png --region --set region.spacing=0.1 --t-end 1 --out DIR
    dolfincsf run grains.png --network --t-end 50 --save-every 5 --out DIR
    """
    with _on_first_rank() as is_first:
        if not is_first:
            return DONE
        folder = options.require_one_mode(out, resume, overwrite)
        case, *_ = options.case_from(source, flags, assignments)
        started = time.monotonic()
        outcome, signals = _record(case, folder, resume, overwrite)
        _report(outcome, case, folder, time.monotonic() - started, as_json)
    if outcome.interrupted:
        return 128 + signals[0]
    return FAILED if outcome.status == "failed" else DONE


@contextlib.contextmanager
def _on_first_rank() -> Iterator[bool]:
    """A curve lives on one rank. But MPI and PETSc start and end on all of them together."""
    from dolfincsf.cases import signals

    require_dolfinx()
    from mpi4py import MPI

    try:
        yield MPI.COMM_WORLD.rank == 0
    finally:
        # If a waiting rank died of a signal, mpiexec would kill the first in mid-write.
        with signals.deferred():
            everyone = MPI.COMM_WORLD.Ibarrier()
            while not everyone.Test():
                time.sleep(0.02)  # Wait() would spin


def _record(case: "Case", out: Path, resume: bool, overwrite: bool) -> "tuple[Outcome, list[int]]":
    from dolfincsf.cases import signals
    from dolfincsf.cases.build import Builder
    from dolfincsf.cases.record import Recording
    from dolfincsf.terminal import progress

    recording = Recording(case, Builder(), out, resume=resume, overwrite=overwrite)
    with recording, signals.deferred() as received:
        with progress(case.settings()["t_end"]) as monitor:

            def watch(state: "State") -> bool:
                monitor(state)
                return bool(received)

            try:
                outcome = recording.finish(watch)
            except OSError as error:
                raise OSError(
                    f"Writing to {out} failed: {error.strerror or error}. What was written before "
                    "is intact; fix the cause, and continue with --resume."
                ) from None
        if not outcome.interrupted:  # a cluster's kill follows its SIGTERM closely
            recording.draw()
    return outcome, received


def _report(outcome: "Outcome", case: "Case", out: Path, seconds: float, as_json: bool) -> None:
    from dolfincsf.geometry.region import describe_counts
    from dolfincsf.results import kinds

    kind = kinds.of_case(case.given)
    for remark in outcome.remarks:
        warnings.warn(remark, stacklevel=1)
    if outcome.status == "failed":
        click.echo(f"Error: {outcome.message}", err=True)
    if as_json:
        report = dataclasses.asdict(outcome)
        if outcome.events is None:
            del report["events"]
        print_json(report | {"seconds": round(seconds, 3), "out": str(out)})
        return
    last, drift = outcome.diagnostics, outcome.area_drift
    facts = [f"{name} {last[name]:.7g}" for name in ("energy", "length", "area")]
    if drift is not None and kind is kinds.NETWORK:
        facts.append(f"drift from von Neumann–Mullins {drift:.2g}")
    elif drift is not None:
        facts.append(f"drift from the area law {drift:.2g}")
    if outcome.error_estimate is not None:
        facts.append(f"estimated error {outcome.error_estimate:.2g} of the {kind.name}'s size")
    said = f"the last step reached t = {last['t']:.7g}" if outcome.status == "failed" else None
    click.echo(f"{outcome.status}: {said or outcome.message}")
    click.echo(f"  {', '.join(facts)}")
    if (events := outcome.events) is not None:
        if kind is kinds.NETWORK:
            counts = f"{last['grains']:,} grain{'s' * (last['grains'] != 1)}"
        else:
            counts = describe_counts(int(last["parts"]), int(last["holes"]))
        click.echo(f"  {counts}, {events:,} event{'s' * (events != 1)}")
    click.echo(f"  {outcome.steps:,} steps, {last['nodes']:,} nodes at the end, {seconds:.1f} s")
    click.echo(f"  result in {out}")
