"""Tables of measurements with ratios and their targets, printed as Markdown."""

from dataclasses import dataclass, field
from statistics import geometric_mean

TABLES: list["Table"] = []


@dataclass
class Ratio:
    """The column `peer` over the column `ours`: how many times as fast we are.

    `target` applies to the row `row`, or else to the geometric mean. `floor` applies to every row.
    """

    peer: str
    ours: str
    target: float | None = None
    row: str | None = None
    floor: float | None = None

    @property
    def label(self) -> str:
        return f"{self.peer} / {self.ours}"


@dataclass
class Table:
    """Cells are multiplied by `scale` for printing: 1e9 shows seconds as nanoseconds. Making a table lists it."""

    title: str
    columns: list[str]
    ratios: list[Ratio] = field(default_factory=list)
    scale: float = 1.0
    mean: bool = False
    note: str = ""
    cells: dict[str, dict[str, float]] = field(default_factory=dict)

    def __post_init__(self) -> None:
        TABLES.append(self)

    def enter(self, row: str, column: str, value: float) -> None:
        self.cells.setdefault(row, {})[column] = value * self.scale

    def render(self) -> str:
        rows = {name: dict(cells) for name, cells in self.cells.items()}
        for cells in rows.values():
            for ratio in self.ratios:
                if ratio.peer in cells and ratio.ours in cells:
                    cells[ratio.label] = cells[ratio.peer] / cells[ratio.ours]
        labels = self.columns + list(dict.fromkeys(ratio.label for ratio in self.ratios))
        if self.mean:  # only of whole columns, so that a system that failed cannot improve it
            whole = [label for label in labels if all(label in cells for cells in rows.values())]
            rows["geometric mean"] = {label: geometric_mean(cells[label] for cells in rows.values()) for label in whole}
        lines = [[name, *(figure(cells.get(label)) for label in labels)] for name, cells in rows.items()]
        verdicts = []
        for ratio in self.ratios:
            row = ratio.row or "geometric mean"
            if ratio.target is not None and (value := rows.get(row, {}).get(ratio.label)) is not None:
                verdict = "met" if value >= ratio.target else "MISSED"
                verdicts.append(f"{ratio.label}, {row}: {figure(value)}x, target {ratio.target:g}x, {verdict}")
            if ratio.floor is not None and (known := [name for name in self.cells if ratio.label in rows[name]]):
                least, row = min((rows[name][ratio.label], name) for name in known)
                verdict = "met" if least >= ratio.floor else "MISSED"
                verdicts.append(f"{ratio.label}, least on {row}: {figure(least)}x, target {ratio.floor:g}x, {verdict}")
        parts = [f"## {self.title}", self.note, markdown(["", *labels], lines), "\n".join(verdicts)]
        return "\n\n".join(part for part in parts if part)


def figure(value: float | None) -> str:
    if value is None:
        return "-"
    return f"{value:,.0f}" if abs(value) >= 100 else f"{value:.1f}" if abs(value) >= 10 else f"{value:.2f}"


def markdown(header: list[str], lines: list[list[str]]) -> str:
    widths = [max(3, *map(len, column)) for column in zip(header, *lines, strict=True)]
    rule = ["-" * widths[0], *("-" * (width - 1) + ":" for width in widths[1:])]
    text = []
    for name, *cells in [header, rule, *lines]:
        padded = [name.ljust(widths[0]), *(cell.rjust(width) for cell, width in zip(cells, widths[1:], strict=True))]
        text.append(f"| {' | '.join(padded)} |")
    return "\n".join(text)
