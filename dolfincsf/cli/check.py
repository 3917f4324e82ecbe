"""``dolfincsf check``: the verdict on an anisotropy."""

import contextlib
import re
from pathlib import Path
from typing import TYPE_CHECKING, Any

import click

from dolfincsf.cli import options
from dolfincsf.cli.output import BAD_INPUT, DONE, print_json, speaks
from dolfincsf.cli.plot import save_figure

if TYPE_CHECKING:
    from dolfincsf.model.anisotropy import Anisotropy


@click.command(short_help="Check an anisotropy, and plot its Wulff shape.")
@click.argument("name", metavar="ANISOTROPY")
@options.set_option
@click.option("--at", "z", type=(float, float), default=(0, 0), metavar="X Y", help="The place z.")
@click.option("--out", metavar="FILE", help="The plot; by default NAME-wulff.png.")
@options.json_option
def check(
    name: str, assignments: tuple[str, ...], z: tuple[float, float], out: str | None, as_json: bool
) -> int:
    """Say whether the scheme can use ANISOTROPY, and draw its Wulff shape and Frank diagram.

    ANISOTROPY is a built-in name, a table of γ, file.py:name, or a case. If it cannot be used, the
    exit status is 2, and it is drawn only with --out.

    \b
    dolfincsf check kfold --set k=6 --set delta=0.028
    dolfincsf check my_gamma.py:squarish --set eps=0.1
    dolfincsf check gamma.txt --set period=90
    """
    from dolfincsf import plots
    from dolfincsf.geometry.vectors import describe_point, pair

    anisotropy, place = _build(name, assignments), pair("--at", z)
    if not speaks():
        return DONE
    report: dict[str, Any] = {"anisotropy": repr(anisotropy), "at": list(z)}
    try:
        anisotropy.check(place)
    except ValueError as error:
        advice = " Choose the position with --at X Y." if "lies outside" in str(error) else ""
        report |= {"admissible": False, "message": f"{error}{advice}"}
        with contextlib.suppress(ValueError):  # a γ that is not convex has a Wulff shape too
            report["wulff_area"] = anisotropy.wulff_area(z)
    else:
        verdict = (
            f"γ is positive, 1-homogeneous and strictly convex at z = {describe_point(place)}."
        )
        report |= {"admissible": True, "message": verdict} | _figures(anisotropy, z)
        out = out or re.sub(r"[^\w-]", "", anisotropy.name) + "-wulff.png"
    if anisotropy._given is not None:
        report["change"] = anisotropy._given.change
    if out is not None:
        save_figure(plots.anisotropy(anisotropy, z), Path(out))
    report["picture"] = out

    if as_json:
        print_json(report)
    elif report["admissible"]:
        click.echo(f"{anisotropy!r} is admissible: {report['message']}")
        click.echo("  γ from {:.6g} to {:.6g}".format(*report["gamma"]))
        click.echo("  stiffness γ + γ'' from {:.6g} to {:.6g}".format(*report["stiffness"]))
    else:
        click.echo(f"{anisotropy!r} is not admissible: {report['message']}", err=True)
    if anisotropy._given is not None and not (anisotropy._given.needs_warning or as_json):
        click.echo(f"  {report['change']}")
    if "wulff_area" in report and not as_json:
        click.echo(f"  area of the Wulff shape {report['wulff_area']:.7g}")
    if out is not None and not as_json:
        click.echo(f"  plot in {out}")
    return DONE if report["admissible"] else BAD_INPUT


def _build(name: str, assignments: tuple[str, ...]) -> "Anisotropy":
    from dolfincsf.stack import require_ufl

    require_ufl()
    from dolfincsf.cases.build import Builder
    from dolfincsf.cases.case import Case
    from dolfincsf.cases.code import blaming_user_code
    from dolfincsf.cases.read import is_case_file
    from dolfincsf.results.kinds import KINDS

    if is_case_file(name):
        case, *_ = options.case_from(name, {}, assignments)
    else:
        case = Case({"anisotropy": name})
        case = case.changed(options.changes_to(case, {}, assignments))
    # Any curve and time will do: only the anisotropy is built.
    given = {key: value for key, value in case.given.items() if key not in KINDS}
    table = Case({**given, "curve": "circle", "t_end": 1}).settings()["anisotropy"]
    with blaming_user_code():
        return Builder().anisotropy(case, table)


def _figures(anisotropy: "Anisotropy", z: tuple[float, float]) -> dict[str, Any]:
    import numpy as np

    theta = np.radians(np.arange(0, 360, 0.05))
    gamma, stiffness = anisotropy.values(theta, z), anisotropy.stiffness(theta, z)
    return {
        "gamma": [gamma.min(), gamma.max()],
        "stiffness": [stiffness.min(), stiffness.max()],
        "wulff_area": anisotropy.wulff_area(z),
    }
