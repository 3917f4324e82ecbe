import io
import sys
from types import SimpleNamespace

import numpy as np
import pytest
import tqdm.std

import dolfincsf as csf
from dolfincsf import terminal
from dolfincsf.driver.result import COLUMNS


class Screen(io.StringIO):
    """A terminal with a clock that the test sets."""

    seconds = 0.0

    def isatty(self):
        return True

    def lines(self):
        return [line for line in self.getvalue().split("\r") if line.strip()]


@pytest.fixture(autouse=True)
def no_launcher(monkeypatch):
    for name in terminal.RANK_VARIABLES:
        monkeypatch.delenv(name, raising=False)


def attach_screen(monkeypatch):
    screen = Screen()
    monkeypatch.setenv("COLUMNS", "80")
    monkeypatch.setattr(sys, "stderr", screen)
    monkeypatch.setattr(terminal, "monotonic", lambda: screen.seconds)
    monkeypatch.setattr(tqdm.std, "time", lambda: screen.seconds)
    return screen


def state(t, energy=1.0):
    return csf.State(t, np.eye(3, 2), (t, energy, *[0.0] * (len(COLUMNS) - 2)))


def test_the_time_left_counts_only_the_steps_of_this_run(monkeypatch):
    screen = attach_screen(monkeypatch)
    with csf.progress(1e-18) as monitor:
        screen.seconds = 100  # compiling
        monitor(state(0.5e-18))
        screen.seconds = 110
        monitor(state(0.6e-18, energy=3.25))
        line = screen.lines()[-1]
    for part in ("t = 6e-19", "energy = 3.25", "60%", "00:10, 00:40 left"):
        assert part in line


def test_quick_steps_are_not_drawn_but_the_last_one_is_even_after_an_error(monkeypatch):
    screen = attach_screen(monkeypatch)
    with pytest.raises(KeyboardInterrupt), csf.progress(2) as monitor:
        for t in np.linspace(0, 1.5, 1000):
            monitor(state(t))
        raise KeyboardInterrupt
    assert len(screen.lines()) <= 3
    assert "75%" in screen.lines()[-1] and screen.getvalue().endswith("\n")


def test_the_bar_is_quiet_off_a_terminal(capsys):
    with csf.progress(1) as monitor:
        monitor(state(0.5))
    assert capsys.readouterr() == ("", "")


def test_the_bar_is_quiet_on_other_ranks(monkeypatch):
    screen = attach_screen(monkeypatch)
    monkeypatch.setenv("PMI_RANK", "1")
    with csf.progress(1) as monitor:
        monitor(state(0.5))
    assert screen.getvalue() == ""


@pytest.mark.parametrize(
    ("variables", "first"),
    [
        ({}, True),
        ({"PMI_RANK": "0"}, True),
        ({"PMI_RANK": ""}, True),
        ({"OMPI_COMM_WORLD_RANK": "3"}, False),
        ({"SLURM_PROCID": "1"}, False),
        ({"SLURM_PROCID": "0", "PMI_RANK": "1"}, False),
    ],
)
def test_the_rank_comes_from_the_innermost_launcher(monkeypatch, variables, first):
    for name, value in variables.items():
        monkeypatch.setenv(name, value)
    assert terminal.is_first_rank() is first


@pytest.fixture
def notebook(monkeypatch):
    """Stands in for IPython with a kernel, and gives the clock."""
    clock, shell = SimpleNamespace(seconds=0.0), SimpleNamespace(kernel=None)
    monkeypatch.setitem(sys.modules, "IPython", SimpleNamespace(get_ipython=lambda: shell))
    monkeypatch.setattr(terminal, "monotonic", lambda: clock.seconds)
    return clock


def test_a_notebook_shows_the_bar_that_was_asked_for(notebook, capsys):
    with csf.progress(1) as monitor:
        monitor(state(0.5))
    assert "50%" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("seconds", "monitor", "is_shown"), [(0.1, None, False), (2, None, True), (2, id, False)]
)
def test_a_long_run_in_a_notebook_has_a_bar_unless_it_has_a_monitor(
    notebook, capsys, seconds, monitor, is_shown
):
    def wait(state):
        notebook.seconds = seconds

    csf.solve(csf.curves.circle(16), t_end=0.004, dt=0.001, stop=wait, monitor=monitor)
    assert ("energy = " in capsys.readouterr().out) is is_shown
