"""``dolfincsf convergence``: a case at ever finer settings, with its errors and their orders."""

from typing import Any

import click

from dolfincsf.cli import options
from dolfincsf.cli.output import DONE, FAILED, end, print_json, speaks

#: The options of ``run`` that take a list here.
_LISTS = {
    "nodes": "The number of nodes of each run, as in 32,64,128.",
    "dt": "The fixed step of each run.",
    "tolerance": "The tolerance of each run.",
    "t_end": "The time at which to end; with --exact, it may be one for each run.",
}


@click.command(short_help="Tabulate a case's errors and orders of convergence.")
@options.case_options
@click.option(
    "--exact",
    metavar="FILE.py:NAME",
    help="The exact solution, as exact(t, rho) or exact(t). By default the finest run is used.",
)
@click.option(
    "--norms",
    default="hausdorff",
    metavar="LIST",
    help="The errors to measure: any of hausdorff (the default), area, l2 and h1.",
)
@click.option(
    "--progress/--no-progress",
    default=None,
    help="Show a progress bar; by default only on a terminal.",
)
def convergence(
    source: str,
    out: str,
    resume: bool,
    overwrite: bool,
    assignments: tuple[str, ...],
    as_json: bool,
    exact: str | None,
    norms: str,
    progress: bool | None,
    **flags: Any,
) -> int:
    """Run CASE from coarse to fine, and write its errors to DIR/orders.txt, .csv, .tex and .png.

    The lists are taken together. Under MPI, the ranks share the runs:

    \b
    mpiexec -n 2 dolfincsf convergence circle --t-end 0.2 \\
        --nodes 16,32,64,128 --dt 4e-3,1e-3,2.5e-4,6.25e-5 --out DIR
    """
    from dolfincsf.api.solution import SolveError
    from dolfincsf.cases.convergence import Study
    from dolfincsf.cases.ranks import RankError, together
    from dolfincsf.cases.signals import Interrupted

    def read() -> Study:
        lists = {key: _numbers(key, text) for key in _LISTS if (text := flags.pop(key)) is not None}
        # With their first values, so that a key that --set gives too is refused.
        firsts = {key: values[0] for key, values in lists.items()}
        case, scan, _ = options.case_from(source, flags | firsts, assignments)
        return Study(case, scan, lists, exact, [norm.strip() for norm in norms.split(",")])

    folder = options.require_one_mode(out, resume, overwrite)
    try:
        table = together(read).run(folder, resume, overwrite, progress)
    except (RankError, SolveError) as error:
        return end(f"Error: {error}", FAILED)
    except Interrupted as interruption:
        return end(interruption.message, 128 + interruption.number)
    if speaks() and as_json:
        columns = {key: values.tolist() for key, values in table.columns().items()}
        print_json(columns | {"out": str(folder)})
    elif speaks():
        click.echo(f"{table.as_text()}Tables and plot: {folder / 'orders'}.*")
    return DONE


for _option in convergence.params:
    if isinstance(_option, click.Option) and _option.name in _LISTS:
        _option.type, _option.metavar, _option.help = click.STRING, "LIST", _LISTS[_option.name]


def _numbers(key: str, text: str) -> list[float]:
    try:
        return [float(each) for each in text.split(",")]
    except ValueError:
        flag = key.replace("_", "-")
        raise ValueError(f"--{flag} needs numbers with commas between, not {text!r}.") from None
