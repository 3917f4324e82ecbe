"""``dolfincsf scan``: every combination of some settings."""

import collections
import time
from typing import Any

import click

from dolfincsf.cli import options
from dolfincsf.cli.output import DONE, FAILED, end, print_json, speaks

_SHOWN_FAILURES = 3


@click.command(short_help="Run every combination in a case's [scan] table.")
@options.case_options
@click.option("--summary-only", is_flag=True, help="Keep no result for each case.")
@click.option(
    "--progress/--no-progress",
    default=None,
    help="Show a progress bar; by default only on a terminal.",
)
def scan(
    source: str,
    out: str,
    resume: bool,
    overwrite: bool,
    assignments: tuple[str, ...],
    as_json: bool,
    summary_only: bool,
    progress: bool | None,
    **flags: Any,
) -> int:
    """Run every combination in the [scan] table of CASE, and write DIR/summary.csv.

    Under MPI, each rank takes the next case when it comes free:

    \b
    mpiexec -n 4 dolfincsf scan case.toml --out DIR
    """
    from dolfincsf.cases.grid import Grid
    from dolfincsf.cases.ranks import RankError, together
    from dolfincsf.cases.scans import run_grid
    from dolfincsf.cases.signals import Interrupted
    from dolfincsf.results.scan_table import BAD

    def read() -> Grid:
        case, table, changed = options.case_from(source, flags, assignments)
        grid = Grid(case, table)
        for key in grid.combination(0).keys() & changed:
            raise ValueError(f"{key} is scanned, so it cannot be set on the command line.")
        return grid

    folder, started = options.require_one_mode(out, resume, overwrite), time.monotonic()
    try:
        summary = run_grid(together(read), folder, resume, overwrite, summary_only, progress)
    except RankError as error:
        return end(f"Error: {error}", FAILED)
    except Interrupted as interruption:
        return end(interruption.message, 128 + interruption.number)
    seconds, counts = time.monotonic() - started, collections.Counter(summary["status"].tolist())
    bad = [i for i, status in enumerate(summary["status"]) if status in BAD]
    warned = sum(map(bool, summary["remarks"]))
    if speaks():
        for i in bad[:_SHOWN_FAILURES]:
            click.echo(f"Case {i}, {summary['status'][i]}: {summary['message'][i]}", err=True)
        if warned:
            click.echo(f"Warning: {warned:,} of the cases have remarks in summary.csv.", err=True)
        if as_json:
            totals = {"cases": counts.total(), "statuses": counts, "with_remarks": warned}
            print_json(totals | {"seconds": round(seconds, 3), "out": str(folder)})
        else:
            parts = ", ".join(f"{number:,} {status}" for status, number in counts.most_common())
            click.echo(f"{counts.total():,} case{'s' * (counts.total() > 1)}: {parts}")
            click.echo(f"  {seconds:.1f} s, summary in {folder / 'summary.csv'}")
    return FAILED if bad else DONE
