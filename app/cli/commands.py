"""The commands. Each checks its options, calls its namesake in Python, and delivers the report.

Nothing here imports NumPy or Qualtran until a command runs, so that help is instant.
"""

from collections.abc import Callable, Collection
from typing import Annotated, Any, Literal

import typer

import duhamel
from duhamel.cli.arguments import arguments_of, check_simulation, files_read, simulation_arguments
from duhamel.cli.destinations import destination_of
from duhamel.cli.groups import given, with_groups
from duhamel.cli.help import Command
from duhamel.cli.options import (
    OUTPUT,
    PLAN,
    PLOT,
    PROBLEM,
    RUN,
    SIMULATION,
    BoundsOptions,
    Engine,
    EstimateOptions,
    HardwareOptions,
    OutputOptions,
    RunOptions,
    SolverOptions,
    flag,
    option,
)
from duhamel.cli.streams import progress_bar, show
from duhamel.cli.sweep_arguments import sweep_arguments
from duhamel.model.errors import DuhamelError
from duhamel.reports import circuit_format
from duhamel.reports.files import check_folder

app = typer.Typer(
    rich_markup_mode=None,
    add_completion=False,
    no_args_is_help=True,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["--help", "-h"]},
)


def command(*, without: Collection[type] = ()) -> Callable[[Callable[..., None]], Any]:
    """Declare a command, which has the options of its groups except those of `without`."""
    return lambda function: app.command(cls=Command)(with_groups(function, without))


def _show_version(wanted: bool) -> None:
    if wanted:
        show(f"duhamel {duhamel.__version__}\n", for_reading=True)
        raise typer.Exit


@app.callback()
def root(
    version: Annotated[
        bool,
        typer.Option("--version", help="Show the version.", callback=_show_version, is_eager=True),
    ] = False,
) -> None:
    """What solving A x = b costs on a fault-tolerant quantum computer.

    Try: duhamel estimate --example poisson:dim=3,bits=10
    """


@command()
def estimate(
    asked: EstimateOptions,
    output: OutputOptions,
    plot: str | None = PLOT,
    save_angles: str | None = option(
        OUTPUT, "FILE", "Also save the signal-processing angles, as JSON."
    ),
) -> None:
    """Count the queries, gates, qubits and runtime of an answer."""
    target = destination_of(output, plot=plot, also=[save_angles], inputs=files_read(asked))
    with progress_bar("Estimating"):
        result = duhamel.estimate(**arguments_of(asked))
        report, files = result.report(target.format), target.files_of(result)
        if save_angles is not None:
            from duhamel.reports.angles import angles_text

            files[save_angles] = angles_text(result)
    target.deliver(report, files)


@command(without=[SolverOptions])
def compare(asked: EstimateOptions, output: OutputOptions, plot: str | None = PLOT) -> None:
    """Estimate every solver, and name the cheapest."""
    target = destination_of(output, plot=plot, inputs=files_read(asked))
    with progress_bar("Comparing"):
        result = duhamel.compare(**arguments_of(asked))
        report, files = result.report(target.format), target.files_of(result)
    target.deliver(report, files)


@command()
def sweep(
    asked: EstimateOptions,
    output: OutputOptions,
    over: list[str] | None = option(
        "Sweep",
        "NAME=FROM:TO:POINTS",
        "kappa, xi, time, decay, eps, tolerance, answer-size, xi-factor or error-rate, spaced "
        "by ratio; or "
        "n-qubits, bits or dim, spaced evenly. NAME=A,B,C lists values, also of solver and "
        "hardware. Any number of a PDE or an example works too, such as cells. Repeat it for "
        "a grid.",
    ),
    plot: str | None = PLOT,
) -> None:
    """Estimate over a range of kappa, error, size, solver or hardware."""
    target = destination_of(output, plot=plot, inputs=files_read(asked))
    with progress_bar("Sweeping") as progress:
        result = duhamel.sweep(**sweep_arguments(over or [], asked), progress=progress)
        report, files = result.report(target.format), target.files_of(result)
    target.deliver(report, files)


@command()
def complexity(
    output: OutputOptions,
    solver: str | None = option(
        PLAN, "NAME", "paper (default), tuned, filtered, qsvt or shortcut."
    ),
    precondition: Literal["auto", "on", "off"] | None = option(
        PLAN, "MODE", "on, off, or auto (default) to show both."
    ),
    simulation: Literal["doubled", "gqsp"] | None = SIMULATION,
    non_hermitian: bool = flag(PLAN, "A is not Hermitian.", "--non-hermitian"),
    readout: str | None = option(
        PLAN, "KIND", "state (default), or a read-out like norm, overlap or vector."
    ),
    reformulate: str | None = option(
        PLAN, "HOW", "none (default), or definite for tuned and qsvt."
    ),
    time: bool = flag(PLAN, "The costs of u(T), for du/dt = -A u.", "--time"),
    value: Annotated[float | None, typer.Argument(hidden=True, metavar="")] = None,
    full: bool = flag(OUTPUT, "Show every step, and the closed forms of all costs.", "--full"),
) -> None:
    """Derive a solver's costs as formulas."""
    target = destination_of(output)
    if value is not None and not time:  # --time may have its usual number, which no formula needs.
        raise DuhamelError(f"complexity takes no argument, but got {value:g}.")
    check_simulation(solver, simulation)
    choices = given({"solver": solver, "precondition": precondition, "simulation": simulation})
    choices |= given({"readout": readout, "reformulate": reformulate, "time": time})
    with progress_bar("Deriving"):
        result = duhamel.complexity(**choices, hermitian=not non_hermitian, full=full)
        report = result.report(target.format)
    target.deliver(report, {})


@command(without=[BoundsOptions, HardwareOptions])
def simulate(
    asked: EstimateOptions,
    run: RunOptions,
    output: OutputOptions,
    save_circuit: str | None = option(
        OUTPUT, "FILE", "Also save the circuit: Cirq .json or OpenQASM .qasm."
    ),
    kappa: Annotated[float | None, typer.Option(hidden=True)] = None,
) -> None:
    """Run the counted circuit, beside a direct solve."""
    if kappa is not None or (asked.source.matrix is None and asked.source.example is None):
        raise DuhamelError("A simulation needs a system itself: a matrix file or --example NAME.")
    inputs = (*files_read(asked), run.observable)
    target = destination_of(output, also=[save_circuit], inputs=inputs)
    with progress_bar("Simulating") as progress:
        arguments = simulation_arguments(asked, run, save_circuit)
        result = duhamel.simulate(**arguments, progress=progress)
        report, files = result.report(target.format), {}
        if save_circuit is not None:
            files[save_circuit] = result.circuit_text(circuit_format(save_circuit))
    target.deliver(report, files)


@command()
def rerun(
    file: Annotated[
        str,
        typer.Argument(metavar="FILE", help="A report saved as JSON.", rich_help_panel=PROBLEM),
    ],
    output: OutputOptions,
) -> None:
    """Redo a saved result, and show what changed."""
    target = destination_of(output, inputs=(file,))
    with progress_bar("Redoing") as progress:
        report = duhamel.rerun(file, progress=progress).report(target.format)
    target.deliver(report, {})


@command()
def reproduce(
    output: OutputOptions,
    engine: Engine | None = option(
        RUN, "NAME", "cirq (default), qsim, or modes, which runs no circuit."
    ),
    willow: bool = flag(RUN, "Also compile the smallest instance for Willow.", "--willow"),
    figures: str | None = option(
        OUTPUT, "DIR", "Also draw the paper's two figures in this folder."
    ),
) -> None:
    """Recompute the paper's table and figures."""
    target = destination_of(output)
    if figures is not None:
        check_folder(figures)
    with progress_bar("Reproducing") as progress:
        result = duhamel.reproduce(**given({"engine": engine}), willow=willow, progress=progress)
        report = result.report(target.format)
        if figures is not None:
            result.save_figures(figures)
    target.deliver(report, {})
