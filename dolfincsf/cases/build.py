"""From a case's names and numbers to the curve, the anisotropy and the functions of a run."""

import functools
import inspect
import math
import warnings
from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from dolfincsf import anisotropies, curves, images, surfaces
from dolfincsf.arguments import count, positive, suggestion
from dolfincsf.cases import code, networks
from dolfincsf.cases.calls import call, parts, require_arguments, require_known, required
from dolfincsf.cases.case import CURVES, FUNCTIONS, VORONOI, Case, is_table_file, split
from dolfincsf.cases.inputs import Inputs
from dolfincsf.cases.readings import Digest, Reading, digest
from dolfincsf.driver.settings import DEFAULT_TOLERANCE, MOST_NODES
from dolfincsf.geometry.layout import PROPERTIES
from dolfincsf.geometry.network import Network
from dolfincsf.geometry.region import Region
from dolfincsf.geometry.vectors import Array, pair
from dolfincsf.model.anisotropy import Anisotropy
from dolfincsf.model.given import Given, from_rows
from dolfincsf.model.parameters import Preset
from dolfincsf.model.rows import checked_rows
from dolfincsf.readers.energies import RADIANS_IN, Energies, read_energies
from dolfincsf.readers.network import read_network
from dolfincsf.readers.read import read_curve
from dolfincsf.readers.region import read_region
from dolfincsf.readers.revisions import curve_is_read_as_before, weight_is_read_as_before
from dolfincsf.results import kinds

ANISOTROPIES: dict[str, Callable[..., Anisotropy]] = {
    name: getattr(module, name)
    for module in (anisotropies, surfaces)
    for name in module.__all__
    # These need a function or another anisotropy.
    if name not in ("graph", "metric", "parametrised", "from_angle", "convexified")
}
_NOT_NAMES = {
    "from_angle": 'Name a function whose first argument is theta, as in "my_gamma.py:gamma".',
    "convexified": "Name the anisotropy itself, and add convexified = 0.01; the number is eps.",
}
#: A built-in curve's points unless the case says otherwise.
POINTS = 256


class Builder:
    """Builds cases, and keeps the last few files that it has read for the next ones."""

    def __init__(self) -> None:
        self.inputs = Inputs()
        self._curve_file = functools.lru_cache(maxsize=8)(self._read_curve)
        self._region_file = functools.lru_cache(maxsize=4)(self._read_region)
        self._weight_file = functools.lru_cache(maxsize=2)(self._read_weight)
        self._table_file = functools.lru_cache(maxsize=8)(self._read_table)
        self._fitted = functools.lru_cache(maxsize=8)(_fit_table)
        self._digests: dict[str, Digest | None] = {}

    def arguments(self, case: Case) -> dict[str, Any]:
        """The arguments of ``solve``."""
        settings = case.settings()
        anisotropy = self.anisotropy(case, settings["anisotropy"])
        makers = {"curve": self._curve, "region": self._region, "network": self._network}
        make = makers[kinds.of_case(settings).name]
        built: dict[str, Any] = {
            "anisotropy": anisotropy,
            "curve": make(case, settings, anisotropy),
        }
        for key in FUNCTIONS:
            if isinstance(settings.get(key), dict):
                built[key] = self._function(case, settings[key])
        if "integrals" in settings:  # sorted, so that a resumed run has the same columns
            integrals = sorted(settings["integrals"].items())
            built["integrals"] = {name: self._function(case, table) for name, table in integrals}
        if "stop" in built:
            require_arguments("stop", settings["stop"]["name"], built["stop"], "state")
        for key in ("curve_index", "region", "network"):
            settings.pop(key, None)
        return settings | built

    def anisotropy(self, case: Case, table: Mapping[str, Any]) -> Anisotropy:
        """A built-in one, a table's, or one from the user's Python file; convexified if asked."""
        name, parameters = parts(table)
        if is_table_file(name):
            if "convexified" in parameters:
                raise ValueError(f"{name} is convexified automatically. Give eps instead.")
            found: Any = functools.partial(self._of_table, case.path(name))
        elif split(name)[1]:
            found = self._find(case, name)
        elif name in ANISOTROPIES:
            found = ANISOTROPIES[name]
        else:
            advice = _NOT_NAMES.get(name) or suggestion(name, ANISOTROPIES)
            if name.lower().endswith(".py"):
                advice = f'Name the function too, as in "{name}:gamma".'
            elif case.path(name).is_file():
                advice = f'For the file of that name, write "./{name}".'
            raise ValueError(f"The anisotropy {name!r} is unknown. {advice}")
        eps = False if "convexified" in _arguments(found) else parameters.pop("convexified", False)
        built = self._made(case, name, found, parameters)
        if isinstance(eps, bool):
            return anisotropies.convexified(built) if eps else built
        return anisotropies.convexified(built, positive("convexified, which is eps,", eps))

    def _made(self, case: Case, name: str, found: Any, parameters: dict[str, Any]) -> Anisotropy:
        """From an Anisotropy, a γ(θ), a γ(z, p) or a function that builds one."""
        if isinstance(found, Anisotropy):
            return call(name, lambda: found, parameters)
        if not callable(found):
            raise ValueError(f"{name} must be a function or an Anisotropy, not {found!r:.80}.")
        if "weight" in parameters:
            parameters["weight"] = self._weight(case, parameters["weight"])
        if name not in ANISOTROPIES and _is_of_angle(found, parameters):
            return call(name, functools.partial(anisotropies.from_angle, found), parameters)
        if name not in ANISOTROPIES and _is_gamma(found, parameters):
            return call(name, functools.partial(Anisotropy, found), parameters)
        if split(name)[1] and (left := set(required(found)[:1]) - parameters.keys()):
            require_known(name, found, parameters)
            raise ValueError(
                f"{name} needs a value for {left.pop()}. If that is the angle, call it theta."
            )
        built = call(name, found, parameters)
        if not isinstance(built, Anisotropy):
            raise ValueError(f"{name} must take (z, p) or theta, or else return an Anisotropy.")
        return built

    def names_parameter(self, case: Case, name: str) -> bool:
        """Whether the case's anisotropy, or the function of its weight, has such a parameter."""
        table = case.changed({}).given.get("anisotropy")
        if not isinstance(table, dict) or name in table:
            return isinstance(table, dict)
        named = [
            each.get("name") for each in (table, table.get("weight")) if isinstance(each, dict)
        ]
        functions = [self._find(case, str(each)) for each in named if split(str(each))[1]]
        return any(
            parameter.name == name or parameter.kind is parameter.VAR_KEYWORD
            for function in filter(callable, functions)
            for parameter in inspect.signature(function).parameters.values()
        )

    def _of_table(
        self,
        path: Path,
        /,
        eps: float = 0.01,
        period: float | None = None,
        unit: str | None = None,
        weight: anisotropies.Weight = None,
    ) -> Anisotropy:
        table = _with_warnings(*self._table_file(path))
        period = None if period is None else positive("period", period)
        given = self._fitted(table, table.unit(unit), period, positive("eps", eps))
        # Not the file's name, which may change between the parts of a resumed run.
        return anisotropies._of_rows(given, weight, rows=len(table.lines), eps=eps)

    def _read_table(self, path: Path) -> tuple[Energies, list[str]]:
        return self._read(path, lambda: read_energies(path))

    def readings(self, case: Case) -> dict[str, Reading]:
        """How the case's curve, table and weight files are read, by keys without their names."""
        settings, content = case.settings(), self.inputs.hash_names(case)
        found = {}
        if "network" in settings:
            found = self._network_readings(case, settings["network"])
        elif "region" in settings:
            if (name := settings["region"]["name"]) not in CURVES and not _is_python(name):
                source, key = case.path(name), f"region {content('region', name)}"
                numbers = self._digest(key, lambda: self._region_file(source)[0]._boundary.points)
                found[key] = Reading(source, numbers, lambda: True)  # 0.2.0 read no regions
        elif (name := settings["curve"]["name"]) not in CURVES:
            file = (case.path(name), settings.get("curve_index"), settings["closed"])
            key = f"curve {content('curve', name)} index={file[1]} closed={file[2]}"
            numbers = self._digest(key, lambda: self._curve_file(*file)[0])
            found[key] = Reading(file[0], numbers, lambda: curve_is_read_as_before(*file))
        if is_table_file(name := settings["anisotropy"]["name"]):
            table, key = case.path(name), f"table {content('anisotropy', name)}"
            numbers = self._digest(key, lambda: self._table_file(table)[0].numbers)
            found[key] = Reading(table, numbers, lambda: True)  # 0.2.0 read no tables
        weight = settings["anisotropy"].get("weight")
        if weight is not None and not _is_python(weight["name"]):
            path, key = case.path(weight["name"]), f"weight {content('weight', weight['name'])}"
            # With the default parameters, so that one digest serves a scan of them.
            numbers = self._digest(key, lambda: self._weight_file(path, _Frozen())[0].values)
            found[key] = Reading(path, numbers, lambda: weight_is_read_as_before(path))
        return found

    def _network_readings(self, case: Case, table: Mapping[str, Any]) -> dict[str, Reading]:
        name, parameters = parts(table)
        reads: dict[str, tuple[Path, Callable[[], Array]]] = {}
        if name not in ("", VORONOI) and not _is_python(name):
            options = {key: v for key, v in parameters.items() if key not in PROPERTIES}
            reads[self._map_key(case, name, options)] = (
                case.path(name),
                lambda: self._read_map(case, name, options)[0]._boundary.points,
            )
        for line in networks.lines_in_files(parameters):
            key = f"network line {self.inputs.hash_names(case)('network', line['name'])}"
            options = {key: v for key, v in parts(line)[1].items() if key != "wetting"}
            read = functools.partial(self._read_line, case, line["name"], options)
            reads[f"{key} {sorted(options.items())}"] = case.path(line["name"]), read
        with warnings.catch_warnings(action="ignore"):  # they were given when the case was built
            # 0.2.0 read no networks.
            return {
                key: Reading(path, self._digest(key, read), lambda: True)
                for key, (path, read) in reads.items()
            }

    def _map_key(self, case: Case, name: str, parameters: Mapping[str, Any]) -> str:
        options = sorted((key, v) for key, v in parameters.items() if key not in PROPERTIES)
        return f"network {self.inputs.hash_names(case)('network', name)} {options}"

    def _digest(self, key: str, read: Callable[[], Array]) -> Digest | None:
        if key not in self._digests:
            try:
                self._digests[key] = digest(read())
            except ValueError:
                self._digests[key] = None
        return self._digests[key]

    def _curve(self, case: Case, settings: Mapping[str, Any], anisotropy: Anisotropy) -> Array:
        name, parameters = parts(settings["curve"])
        if name not in CURVES:
            call(f"The curve file {name}", lambda: None, parameters)
            file = (case.path(name), settings.get("curve_index"), settings["closed"])
            return _with_warnings(*self._curve_file(*file))
        if "curve_index" in settings:
            raise ValueError(f"curve_index picks from a file, but {name} is a built-in curve.")
        return _built_in(name, parameters, settings, anisotropy)

    def _region(self, case: Case, settings: Mapping[str, Any], anisotropy: Anisotropy) -> Region:
        name, parameters = parts(settings["region"])
        if "curve_index" in settings:
            raise ValueError("curve_index picks one curve, but a region has all of a file's.")
        if name == "segment":
            raise ValueError("A segment is an open curve, so it bounds no region.")
        if name in CURVES:
            return Region(_built_in(name, parameters, settings, anisotropy))
        if not _is_python(name):
            region = _with_warnings(*self._region_file(case.path(name)))
            return call(f"The region file {name}", functools.partial(_scaled, region), parameters)
        shape = self._returned(case, name, parameters)
        try:
            return Region(shape)
        except ValueError as error:
            raise ValueError(f"{name} gives no region: {error}") from None

    def _network(self, case: Case, settings: Mapping[str, Any], anisotropy: Anisotropy) -> Network:
        name, parameters = parts(settings["network"])
        if "curve_index" in settings:
            raise ValueError("curve_index is not for a network. Give one of its curves an index.")
        if _is_python(name):
            network = self._returned(case, name, parameters)
            if not isinstance(network, Network):
                raise ValueError(f"{name} must give a dolfincsf.Network, not {network!r:.80}.")
            return network
        for key in PROPERTIES:
            if isinstance(table := parameters.get(key), dict):
                parameters[key] = self._function(case, table)
                require_arguments(key, table["name"], parameters[key], "a", "b")
        if not name:
            return networks.drawn(
                parameters, functools.partial(self._line, case, settings, anisotropy)
            )
        networks.require_map(name, parameters)
        if name == VORONOI:
            return call(name, Network.voronoi, parameters)
        network = _with_warnings(*self._read_map(case, name, parameters))
        # A large map is slow to read, so its digest is taken now.
        self._digest(self._map_key(case, name, parameters), lambda: network._boundary.points)
        return network

    def _line(
        self,
        case: Case,
        settings: Mapping[str, Any],
        anisotropy: Anisotropy,
        table: Mapping[str, Any],
    ) -> Array:
        """A network's curve or wall from end to end, by its name."""
        name, parameters = parts(table)
        if name not in CURVES:
            return self._read_line(case, name, parameters)
        closed = name != "segment"
        points = _built_in(name, parameters, {**settings, "closed": closed}, anisotropy)
        return np.vstack([points, points[:1]]) if closed else points

    def _read_line(self, case: Case, name: str, parameters: Mapping[str, Any]) -> Array:
        read = functools.partial(networks.read_line, case.path(name))
        return _with_warnings(
            *self._read(case.path(name), lambda: call(f"The curve file {name}", read, parameters))
        )

    def _read_map(
        self, case: Case, name: str, parameters: Mapping[str, Any]
    ) -> tuple[Network, list[str]]:
        read = functools.partial(read_network, case.path(name))
        return self._read(case.path(name), lambda: call(f"The map {name}", read, parameters))

    def _returned(self, case: Case, name: str, parameters: Mapping[str, Any]) -> Any:
        """A shape in the user's Python file, or what a function there returns."""
        if not split(name)[1]:
            raise ValueError(f'Name the function too, as in "{name}:shape".')
        found = self._find(case, name)
        return call(name, found if callable(found) else lambda: found, parameters)

    def _read_region(self, path: Path) -> tuple[Region, list[str]]:
        return self._read(path, lambda: read_region(path))

    def _read_curve(self, path: Path, index: int | None, closed: bool) -> tuple[Array, list[str]]:
        return self._read(path, lambda: read_curve(path, index=index, closed=closed))

    def _read[T](self, path: Path, read: Callable[[], T]) -> tuple[T, list[str]]:
        """Keep the warnings too, so that a case gets them whether or not it is the first."""
        with warnings.catch_warnings(record=True) as caught:
            warnings.simplefilter("always")
            content = read()
        self.inputs.require_unchanged(path)
        return content, [str(each.message) for each in caught]

    def _weight(self, case: Case, table: Mapping[str, Any]) -> Any:
        name, parameters = parts(table)
        if _is_python(name):
            return self._function(case, table)
        return _with_warnings(*self._weight_file(case.path(name), _Frozen(parameters)))

    def _read_weight(self, path: Path, parameters: "_Frozen") -> tuple[Any, list[str]]:
        if self.inputs.read(path).startswith(np.lib.format.MAGIC_PREFIX):
            try:
                grid = np.load(path, allow_pickle=False)
            except (ValueError, EOFError, MemoryError) as error:
                raise ValueError(f"{path} cannot be read as a grid of numbers: {error}") from None
            make = functools.partial(images.weight, grid)
        else:
            make = functools.partial(images.edge_weight, path)
        return self._read(path, lambda: call(f"The weight {path.name}", make, parameters))

    def _function(self, case: Case, table: Mapping[str, Any]) -> Callable[..., Any]:
        name, parameters = parts(table)
        if not split(name)[1]:
            raise ValueError(f'Name the function too, as in "{name}:function".')
        function = self._find(case, name)
        if not callable(function):
            raise ValueError(f"{name} must be a function, not {function!r:.80}.")
        if not parameters:
            return function
        require_known(name, function, parameters)
        bound = Preset(function, **parameters)
        bound.__name__ = split(name)[1]  # type: ignore[attr-defined]
        return bound

    def _find(self, case: Case, name: str) -> Any:
        file, function = split(name)
        return code.find(case.path(file), self.inputs.read(case.path(file)), function)


class _Frozen(dict[str, Any]):
    """Parameters as the key of a cache."""

    def __hash__(self) -> int:  # type: ignore[override]
        return hash(repr(self))


def _is_python(name: str) -> bool:
    return bool(split(name)[1]) or name.lower().endswith(".py")


def _with_warnings[T](content: T, remarks: list[str]) -> T:
    for remark in remarks:
        warnings.warn(remark, stacklevel=1)
    return content


def _built_in(
    name: str, parameters: dict[str, Any], settings: Mapping[str, Any], anisotropy: Anisotropy
) -> Array:
    if name == "segment" and settings["closed"]:
        raise ValueError("A segment is an open curve, so it needs closed = false.")
    default = settings.get("nodes", _points_for(settings.get("tolerance")))
    if count("nodes", parameters.setdefault("nodes", default), least=3) > MOST_NODES:
        raise ValueError(f"nodes must be at most {MOST_NODES:,}, not {parameters['nodes']:,}.")
    make = functools.partial(_wulff, anisotropy) if name == "wulff" else getattr(curves, name)
    return np.asarray(call(name, make, parameters))


def _scaled(region: Region, spacing: float = 1.0) -> Region:
    """What ``read_region`` gives with this spacing. A scan of it then reads the file once."""
    points, edge_counts = region._arrays()
    return Region._from_arrays(positive("spacing", spacing) * points, edge_counts)


def _points_for(tolerance: float | None) -> int:
    """A polygon's distance from the smooth curve falls with the square of its points."""
    finer = 1 if tolerance is None else DEFAULT_TOLERANCE / max(tolerance, 1e-9)
    return math.ceil(POINTS * math.sqrt(max(finer, 1)))


def _wulff(
    anisotropy: Anisotropy, nodes: int, scale: float = 1.0, center: ArrayLike = (0, 0)
) -> Array:
    middle = pair("center", center)
    anisotropy.check(middle)  # or the shape has swallowtails, and the message would be of those
    return middle + positive("scale", scale) * anisotropy.wulff_shape(nodes, middle)


def _fit_table(table: Energies, unit: str, period: float | None, eps: float) -> Given:
    factor = RADIANS_IN[unit]
    try:
        rows = checked_rows(
            factor * table.angles,
            table.values,
            2 * np.pi if period is None else factor * period,
            lambda row: f"line {table.lines[row]}",
        )
        return from_rows(rows, eps)
    except ValueError as error:
        raise ValueError(f"{table.name}, with angles in {unit}: {error}") from None


def _arguments(found: Any) -> list[str]:
    return list(inspect.signature(found).parameters) if callable(found) else []


def _is_of_angle(function: Callable[..., Any], parameters: Mapping[str, Any]) -> bool:
    """Its first argument is left for θ. Only the name tells that from a forgotten parameter."""
    first, second = [*required(function), "", ""][:2]
    is_left = first in ("theta", "θ") and first not in parameters
    return is_left and (second != "p" or second in parameters)


def _is_gamma(function: Callable[..., Any], parameters: Mapping[str, Any]) -> bool:
    """Its first two arguments are left for z and p."""
    first = required(function)[:2]
    return len(first) == 2 and parameters.keys().isdisjoint(first)
