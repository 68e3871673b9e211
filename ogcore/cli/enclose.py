"""ogcore enclose: bounds on a formula, or on each constraint of a file."""

import argparse
from dataclasses import dataclass, field
from typing import Any

from ogcore import METHODS, Interval
from ogcore.cli.figures import figure_for
from ogcore.cli.operands import Problem, Subject, read_problem
from ogcore.cli.output import Status, json_box, json_interval, print_columns, print_json, report
from ogcore.plots._enclosures import plot_enclosures
from ogcore.values._boxes import Bounds

SUMMARY = "enclose the values of a formula, or of each constraint of a file, over a box"
USAGE = "ogcore enclose FORMULA NAME=LO:HI ... [options]\n       ogcore enclose FILE [NAME=LO:HI ...] [options]"
EXAMPLES = """examples:
  ogcore enclose "-x^3+2*x^2+14*x" x=-2:1
  ogcore enclose "x*sin(y) - x" "x=[0.1,2]" y=-pi:pi --method all
  ogcore enclose system.bch --json      (the file - is standard input)"""

MOST_PLOTTED = 8


@dataclass
class Finding:
    subject: Subject
    enclosures: dict[str, Interval] = field(default_factory=dict)
    not_applicable: dict[str, str] = field(default_factory=dict)  # the reason, by method
    explanation: str | None = None


def add_options(parser: argparse.ArgumentParser) -> None:
    choices = [*METHODS, "all"]
    parser.add_argument("--method", choices=choices, metavar="NAME", help=f"one of {', '.join(choices)} (default: og)")
    parser.add_argument("--explain", action="store_true", help="show how the occurrences are grouped")
    parser.add_argument(
        "--plot",
        metavar="FILE",
        help="draw every method, or that of --method, beside sampled values (.png, .svg, .pdf)",
    )


def run(options: argparse.Namespace) -> Status:
    problem = read_problem(options.operands)
    figure = None if options.plot is None else figure_for(options.plot)
    methods = list(METHODS) if options.method == "all" else [options.method or "og"]
    findings = [_enclose(subject, problem.box, methods, options.explain) for subject in problem.subjects]
    if options.json:
        functions = [_as_json(finding, problem.box) for finding in findings]
        print_json({"variables": problem.variables, "box": json_box(problem.box), "functions": functions})
    elif options.explain:
        for index, finding in enumerate(findings):
            print(end="\n" if index else "")
            print_columns(_rows(finding, problem, methods))
            print(f"\n{finding.explanation}".rstrip())
    else:
        print_columns([row for finding in findings for row in _rows(finding, problem, methods)])
    if figure is not None:
        _plot(figure, problem, methods if options.method else list(METHODS))
        figure.savefig(options.plot)
    return Status.DONE


def _plot(figure: Any, problem: Problem, methods: list[str]) -> None:
    if not problem.subjects:
        raise ValueError("the file has no constraint and no objective to draw")
    if len(problem.subjects) > MOST_PLOTTED:
        report(f"warning: the plot shows the first {MOST_PLOTTED} of the {len(problem.subjects)} functions")
    panels = []
    for subject in problem.subjects[:MOST_PLOTTED]:
        title = str(subject.function.expr) if problem.system is None else f"{subject.name}: {subject.function.expr}"
        panels.append((title, subject.function, _enclose(subject, problem.box, methods, False).enclosures))
    plot_enclosures(figure, panels, problem.box)


def _enclose(subject: Subject, box: Bounds, methods: list[str], explain: bool) -> Finding:
    finding = Finding(subject, explanation=subject.function.explain(box) if explain else None)
    for method in methods:
        try:
            finding.enclosures[method] = subject.function.enclose(box, method=method)
        except ValueError as error:  # the box has been checked, so it is the method that does not apply
            if len(methods) == 1:
                raise ValueError(f"{subject.name}: {error}") from None
            finding.not_applicable[method] = str(error)
    return finding


def _rows(finding: Finding, problem: Problem, methods: list[str]) -> list[list[str]]:
    """The name and the method are shown only where there is more than one to tell apart."""
    name = [] if problem.system is None else [finding.subject.name]
    return [
        [*name, *([method] if len(methods) > 1 else []), str(finding.enclosures.get(method, "not applicable"))]
        for method in methods
    ]


def _as_json(finding: Finding, box: Bounds) -> dict[str, Any]:
    return {
        "name": finding.subject.name,
        "relation": finding.subject.relation,
        "continuous": finding.subject.function.is_continuous(box),
        "enclosures": {method: json_interval(value) for method, value in finding.enclosures.items()},
        "not_applicable": finding.not_applicable,
        "explanation": finding.explanation,
    }
