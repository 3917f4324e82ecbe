"""``dolfincsf plot``: plots of a result or a scan."""

import contextlib
import io
import re
from collections.abc import Iterator
from pathlib import Path
from typing import TYPE_CHECKING

import click

from dolfincsf.cli.output import DONE, speaks

if TYPE_CHECKING:
    from matplotlib.figure import Figure

_KINDS = ("curves", "diagnostics", "summary", "surface", "animation", "grains", "grain_sizes")
_FORMATS = (".png", ".pdf", ".svg", ".jpg", ".jpeg", ".tif", ".tiff", ".eps")


@click.command(short_help="Draw a result or a scan.")
@click.argument("folder", metavar="DIR", type=click.Path(path_type=Path))
@click.option(
    "--kind",
    type=click.Choice(_KINDS),
    help="For a result: the plot to draw. By default curves, or grains for a grain map.",
)
@click.option(
    "--quantity",
    metavar="NAME",
    help="For a scan: status, or the diagnostic to draw. By default energy.",
)
@click.option(
    "--over", multiple=True, metavar="KEY", help="A scanned key: once for lines, twice for a map."
)
@click.option(
    "--unit",
    "units",
    multiple=True,
    metavar="QUANTITY=UNIT",
    help="A unit for the labels, as in length=µm.",
)
@click.option(
    "--out",
    metavar="FILE",
    type=click.Path(path_type=Path),
    help="The file to write; by default in DIR.",
)
def plot(
    folder: Path,
    kind: str | None,
    quantity: str | None,
    over: tuple[str, ...],
    units: tuple[str, ...],
    out: Path | None,
) -> int:
    """Draw the result or the scan in DIR, and print the file's name.

    \b
    dolfincsf plot DIR --kind diagnostics --out diagnostics.pdf
    dolfincsf plot DIR --kind animation --unit length=µm --unit time=s
    dolfincsf plot SCAN --quantity area --over forcing
    """
    if not speaks():
        return DONE
    if (folder / "scan.json").exists():
        if kind is not None:
            raise ValueError(
                f"{folder} is a scan, so choose with --quantity and --over, not --kind."
            )
        out = _plot_scan(folder, quantity or "energy", over, _units(units), out)
    else:
        if quantity is not None or over:
            raise ValueError(f"--quantity and --over are for a scan, and {folder} is not one.")
        is_gif = out is not None and out.suffix.lower() == ".gif"
        out = _plot_result(folder, kind or ("animation" if is_gif else None), _units(units), out)
    click.echo(out)
    return DONE


def save_figure(figure: "Figure", path: Path) -> None:
    """Write a figure in the format that the name's ending says."""
    _require_format(path, _FORMATS)
    picture = io.BytesIO()
    figure.savefig(picture, format=path.suffix[1:].lower())
    with _writing(path):
        path.write_bytes(picture.getvalue())


def _units(assignments: tuple[str, ...]) -> dict[str, str]:
    for each in assignments:
        if "=" not in each:
            raise ValueError(f"--unit takes QUANTITY=UNIT, as in length=µm, not {each!r}.")
    return {key.strip(): unit for key, _, unit in (each.partition("=") for each in assignments)}


def _plot_result(folder: Path, kind: str | None, units: dict[str, str], out: Path | None) -> Path:
    from dolfincsf import plots
    from dolfincsf.api.solution import load
    from dolfincsf.plots.fill import has_many_grains

    solution = load(folder)
    kind = kind or ("grains" if has_many_grains(solution) else "curves")
    formats = (".gif",) if kind == "animation" else _FORMATS
    out = out or folder / f"{kind}{formats[0]}"
    _require_format(out, formats)
    if kind in ("surface", "animation"):
        with _writing(out):
            getattr(plots, kind)(solution, out, units=units)
    else:
        save_figure(getattr(plots, kind)(solution, units=units), out)
    return out


def _plot_scan(
    folder: Path, quantity: str, over: tuple[str, ...], units: dict[str, str], out: Path | None
) -> Path:
    from dolfincsf.plots.scans import scan

    figure = scan(folder, quantity, over=over, units=units)
    out = out or folder / (re.sub(r"\W", "_", quantity) + ".png")
    save_figure(figure, out)
    return out


def _require_format(path: Path, formats: tuple[str, ...]) -> None:
    if path.suffix.lower() not in formats:
        raise ValueError(f"The plot's name, {path}, must end in {' or '.join(formats)}.")


@contextlib.contextmanager
def _writing(path: Path) -> Iterator[None]:
    try:
        yield
    except (FileNotFoundError, PermissionError, IsADirectoryError, NotADirectoryError) as error:
        raise ValueError(f"{path} cannot be written: {error.strerror}.") from None
