"""Describe what programs can rely on, as plain data, through the public interface only."""

import dataclasses
import inspect
import os
import re
import subprocess
import sys

import numpy as np

import dolfincsf as csf

COMMANDS = ("", "run", "scan", "check", "plot")


def command(line, folder=None, status=0, env=os.environ):
    """Run ``dolfincsf``. os.environ lacks what the MPI of this process has set for itself."""
    done = subprocess.run(
        [sys.executable, "-m", "dolfincsf", *line.split()],
        cwd=folder, capture_output=True, text=True, timeout=180, env=env,
    )  # fmt: skip
    assert done.returncode == status, done.stderr
    return done


def names():
    """Each public name, with its parameters if it can be called."""
    found = dict(_members(csf, ""))
    found |= {f"Anisotropy.{name}": None for name in _public(vars(csf.anisotropies.isotropic()))}
    found |= {f"SolveError.{name}": None for name in _public(vars(csf.SolveError("")))}
    return found


def flags(name):
    """The flags in a command's help, and the words that a flag chooses from."""
    options = command(f"{name} --help").stdout.partition("Options:")[2]
    usages = " ".join(re.findall(r"^  (-\S+(?: \S+)*)", options, re.MULTILINE))
    return sorted({*re.findall(r"(?<![\w-])--?[a-z][\w-]*|(?<=[\[|])\w+(?=[\]|])", usages)})


def _members(module, prefix):
    for name in module.__all__:
        member = getattr(module, name)
        yield prefix + name, _parameters(member)
        if inspect.ismodule(member):
            yield from _members(member, f"{prefix}{name}.")
        elif inspect.isclass(member):
            for attribute in _attributes(member):
                yield f"{prefix}{name}.{attribute}", _parameters(getattr(member, attribute, None))


def _attributes(kind):
    own = [base for base in kind.__mro__ if base.__module__.startswith("dolfincsf")]
    fields = dataclasses.fields(kind) if dataclasses.is_dataclass(kind) else ()
    return _public({name for base in own for name in vars(base)} | {each.name for each in fields})


def _public(attributes):
    return sorted(name for name in attributes if not name.startswith("_"))


def _parameters(member):
    if not callable(member) or member is csf.Status:  # an enum's signature is Python's
        return None
    return [
        [name, each.kind.name, None if each.default is each.empty else _shown(each.default)]
        for name, each in inspect.signature(member).parameters.items()
    ]


def _shown(default):
    """The same text for 1 and 1.0, and for a tuple and a list."""
    is_numeric = type(default) in (int, float, tuple, list) and np.array(default).dtype.kind in "if"
    return repr(np.array(default, dtype=float).tolist() if is_numeric else default)
