"""Solve one step's nonlinear system with PETSc SNES: quickly if possible, else by all means."""

import contextlib
import enum
import gc
import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass

import numpy as np
from petsc4py import PETSc

from dolfincsf.geometry.vectors import Array, Indices
from dolfincsf.scheme import compat
from dolfincsf.scheme.assembly import Assembler
from dolfincsf.scheme.mesh import COMM
from dolfincsf.scheme.strategies import QUICK, Strategy

_REASON = PETSc.SNES.ConvergedReason
_REASON_NAMES = {value: name for name, value in vars(_REASON).items() if name.isupper()}
_PREFIX = "dolfincsf_"


#: A kept Jacobian is renewed once an iteration leaves more than this fraction of the residual.
STALE = 0.01


class Effort(enum.Enum):
    """How hard to try. A shorter step or a larger c is a surer cure than the last resorts."""

    hasty, some, all = range(3)
    cautious = 3  # only the fallbacks that search along each update


@dataclass(slots=True)
class Accuracy:
    """When to stop iterating, in Euclidean norms over all nodes."""

    relative: float  # error allowed, as a fraction of the displacement
    position: float  # error that the curve's coordinates cannot hold anyway
    residual: float  # residual that is only rounding


class Newton:
    """Finds the displacement at which an assembler's residual vanishes."""

    def __init__(
        self, assembler: Assembler, pinned: Indices, options: Mapping[str, object], unused: set[str]
    ) -> None:
        """The nodes in ``pinned`` do not move. Options leave ``unused`` once they are read."""
        self._assembler, self._options, self._unused = assembler, options, unused
        self._plan, block = assembler.plan, assembler.block_size
        self._u = PETSc.Vec().createWithArray(assembler.unknowns, bsize=block, comm=COMM)
        self._iterate, self._f = self._u.duplicate(), self._u.duplicate()
        self._assembled = np.empty(assembler.unknowns.size)
        self._assembled_vec = PETSc.Vec().createWithArray(self._assembled, bsize=block, comm=COMM)
        self._matrix = self._create_matrix()
        self._pinned = (2 * pinned[:, None] + (0, 1)).astype(PETSc.IntType).ravel()
        self._solvers: dict[Strategy, PETSc.SNES] = {}
        self._direct: PETSc.PC | None = None
        self._strategy, self._accuracy = QUICK, Accuracy(0, 0, 0)
        self._stale, self._renewed, self._previous_norm = True, False, 0.0
        self._milestone = (0, 0.0)  # the iteration that last halved the residual, and its norm
        self._previous_update = 0.0
        self.iterations = 0  # of all solves so far
        self.failure = ""

    def forget_jacobian(self) -> None:
        """Say that the system has changed by more than a step's motion."""
        self._stale = True

    def solve(self, accuracy: Accuracy, effort: Effort = Effort.all) -> bool:
        """Start from the assembler's displacement, and leave the solution there."""
        self._accuracy, plan, is_hasty = accuracy, self._plan, effort is Effort.hasty
        if effort is not Effort.cautious and self._run(plan.hasty[0] if is_hasty else plan.first):
            return True
        fallbacks = {
            Effort.hasty: [plan.hasty[1:]],
            Effort.some: plan.fallbacks[:2],
            Effort.all: plan.fallbacks,
            Effort.cautious: plan.fallbacks[1:],
        }
        for attempt in fallbacks[effort]:
            # Not quite zero, where a node may sit on a kink of the weight.
            x_old = self._assembler.x_old
            self._assembler.u[:] = 1e-7 * (x_old[[1, -1]].mean(axis=0) - x_old)
            self._assembler.u.flat[self._pinned] = 0
            if [self._run(strategy) for strategy in attempt][-1]:
                return True
        return False

    def solve_linear(self, right_side: Array) -> Array:
        """Solve with the Jacobian as it is now. Newton's own matrix is left alone."""
        if self._direct is None:
            self._direct = PETSc.PC().create(COMM)
            self._direct.setType("lu")
            self._direct.setFactorOrdering(self._plan.ordering)
            self._direct.setOperators(self._create_matrix())
        self._assemble_jacobian(self._direct.getOperators()[0])
        self._assembled[:] = right_side
        self._assembled[self._pinned] = 0
        self._direct.apply(self._assembled_vec, self._f)
        return self._f.array_r[: self._assembler.u.size].reshape(-1, 2).copy()

    def _run(self, strategy: Strategy) -> bool:
        self._strategy = strategy
        self._assembler.begin(strategy)
        self._stale |= strategy is not QUICK
        snes = self._solvers.get(strategy) or self._create(strategy)
        self._u.copy(self._iterate)
        if self._options:
            # PETSc reads some options only while it solves.
            with self._options_set({}):
                self._call(snes)
        else:
            self._call(snes)
        self._iterate.copy(self._u)
        self.iterations += snes.getIterationNumber()
        reason = snes.getConvergedReason()
        if reason <= 0 or strategy.picard:
            self._stale = True
            self.failure = f"SNES ended with {_REASON_NAMES.get(reason, reason)}"
            if reason == compat.NOT_FINITE:
                self.failure += (
                    ": the energy, its slope or the forcing is not finite there. If γ uses acos, "
                    "asin or tan of the direction, write it with ufl.atan2, cos and sin"
                )
        return bool(reason > 0)

    def _call(self, snes: PETSc.SNES) -> None:
        """Solve, and raise whatever a callback raised, as Ctrl-C often is."""
        # petsc4py leaves that exception pending, and a garbage collection then would drop it.
        is_collecting = gc.isenabled()
        try:
            gc.disable()
            snes.solve(None, self._iterate)
        except PETSc.Error as error:
            raise error.__cause__ or error from None
        finally:
            if is_collecting:
                gc.enable()

    def _create(self, strategy: Strategy) -> PETSc.SNES:
        snes = self._solvers[strategy] = PETSc.SNES().create(COMM)
        snes.setOptionsPrefix(_PREFIX)
        snes.setFunction(self._residual, self._f)
        snes.setJacobian(self._jacobian, self._matrix)
        defaults: dict[str, object] = {
            "snes_type": "newtonls",
            "snes_linesearch_type": strategy.line_search,
            "snes_max_it": strategy.iterations,
            "snes_max_funcs": 1_000_000,
            "ksp_type": "preonly",
            "pc_type": "lu",  # H is not symmetric
            "pc_factor_mat_ordering_type": self._plan.ordering,
        }
        if strategy.line_search == "bisection" and "snes_linesearch_type" not in self._options:
            defaults |= compat.bisection(snes, self._residual)
        if strategy.is_damped:
            snes.setLineSearchPreCheck(self._damp)
        with self._options_set(defaults):
            snes.setFromOptions()
        if self._options.keys().isdisjoint({"snes_rtol", "snes_atol", "snes_stol"}):
            snes.setConvergenceTest(self._test)
        return snes

    @contextlib.contextmanager
    def _options_set(self, defaults: dict[str, object]) -> Iterator[None]:
        """PETSc's options are global, so ours are there only while they are needed."""
        database, options = PETSc.Options(_PREFIX), defaults | dict(self._options)
        try:
            for name, value in options.items():
                database[name] = value
            yield
            self._unused -= {name for name in self._options if compat.is_used(_PREFIX + name)}
        except PETSc.Error as error:
            if not self._options:
                raise
            causes = [line.removeprefix("[0] ") for line in str(error).splitlines()]
            raise ValueError(
                f"PETSc cannot work with petsc_options = {dict(self._options)}: {causes[-1]}"
            ) from error
        finally:
            for name in options:
                del database[name]

    def _residual(self, snes: PETSc.SNES, iterate: PETSc.Vec, f: PETSc.Vec) -> None:
        iterate.copy(self._u)
        self._assembler.residual(self._assembled)
        if self._pinned.size:
            self._assembled[self._pinned] = 0
        self._assembled_vec.copy(f)

    def _jacobian(self, snes: PETSc.SNES, iterate: PETSc.Vec, J: PETSc.Mat, P: PETSc.Mat) -> None:
        self._renewed, self._stale = self._stale, self._strategy is not QUICK
        if self._renewed:  # else the matrix is untouched, and PETSc keeps its factors
            iterate.copy(self._u)
            self._assemble_jacobian(P)
        if J != P:
            J.assemble()

    def _damp(self, iterate: PETSc.Vec, update: PETSc.Vec) -> bool:
        self._assembler.damp(update.array)
        return True

    def _create_matrix(self) -> PETSc.Mat:
        matrix = self._assembler.create_matrix()
        matrix.setOption(PETSc.Mat.Option.KEEP_NONZERO_PATTERN, True)
        return matrix

    def _assemble_jacobian(self, matrix: PETSc.Mat) -> None:
        self._assembler.jacobian(matrix)
        if self._pinned.size:
            matrix.zeroRowsColumns(self._pinned)

    def _test(self, snes: PETSc.SNES, iteration: int, norms: tuple[float, float, float]) -> int:
        """Judge the error in the displacement, which unlike the residual has a known scale."""
        displacement, _, residual = norms
        accuracy, previous, self._previous_norm = self._accuracy, self._previous_norm, residual
        if not math.isfinite(residual):
            return compat.NOT_FINITE
        if residual <= accuracy.residual:
            return _REASON.CONVERGED_FNORM_ABS
        if iteration == 0 or residual < self._milestone[1] / 2:
            self._milestone = (iteration, residual)
        if iteration == 0:
            self._previous_update = 0.0
            return _REASON.ITERATING
        contraction, quick = residual / previous, self._strategy is QUICK
        # The whole Newton update: a line search may have taken a tiny part of it.
        error = update = snes.getSolutionUpdate().norm()
        if quick:
            error *= min(contraction, 1)
        elif self._strategy.line_search == "basic" and update < self._previous_update:
            error *= update / self._previous_update  # walls distort the residual's norm
        self._previous_update = update
        allowed = accuracy.relative * displacement + accuracy.position
        self._stale = not quick or (contraction > STALE and error > allowed / 3)
        if error <= allowed and (self._assembler.is_settled or update <= allowed / 100):
            return _REASON.CONVERGED_SNORM_RELATIVE
        if quick and self._renewed and contraction > 1:
            return _REASON.DIVERGED_DTOL
        if iteration - self._milestone[0] > self._strategy.patience:
            return _REASON.DIVERGED_LOCAL_MIN
        return _REASON.ITERATING

    def close(self) -> None:
        """Free PETSc's objects: their callbacks keep them from the garbage collector."""
        for thing in [*self._solvers.values(), self._matrix]:
            thing.destroy()
        self._solvers.clear()
        self._direct = None
