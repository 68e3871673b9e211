"""The text of Function.explain."""

from ogcore.enclosure._grouping import Derivatives, Grouping
from ogcore.expression._expr import Expr
from ogcore.expression._render import render
from ogcore.expression._walk import variable_names
from ogcore.machine._rounding import default_mode
from ogcore.values._interval_type import Interval

Shares = tuple[Interval, Interval, Interval]


def explain(expr: Expr, derivatives: Derivatives, enclosures: dict[str, Interval]) -> str:
    with default_mode():
        lines = [f"f = {render(expr)}", ""]
        if enclosures["natural"].is_empty:
            lines += ["f is defined nowhere on this box.", ""]
        elif not derivatives.is_continuous and derivatives.doubted >= variable_names([expr]):
            lines += ["f may jump or be undefined on this box, so derivatives prove nothing and none is grouped.", ""]
        else:
            lines += _groupings(expr, derivatives)
        return "\n".join(lines + [f"{method:<10} {value}" for method, value in enclosures.items()])


def _groupings(expr: Expr, derivatives: Derivatives) -> list[str]:
    groupings, slopes = derivatives.groupings(), derivatives.by_occurrence()
    weights = {name: grouping.weights for name, grouping in groupings.items()}
    lines = []
    for (name, grouping), total in zip(groupings.items(), derivatives.gradient(), strict=True):
        if not slopes[name]:
            continue
        if name in derivatives.doubted:
            lines.append(f"{name}: not grouped (it reaches a term that may jump or be undefined on this box)")
            continue
        lines.append(f"{name}: derivative {total:.6}, {_case(name, grouping)}, G = {grouping.objective:.6g}")
        shown = [f"{slope:.6}" for slope in slopes[name]]
        column = max(map(len, shown))
        for k, (slope, shares) in enumerate(zip(shown, weights[name], strict=True), 1):
            listed = ", ".join(f"{share.mid:.6g}" for share in shares)
            lines.append(f"  occurrence {k}: derivative {slope:<{column}}  (a, b, c) = ({listed})")
    grouped = render(expr, lambda name, k: _combination(name, weights[name][k]))
    legend = "       increasing in each _a, decreasing in each _b; weights shown to 6 digits"
    return [*lines, "", f"f^og = {grouped}", legend, ""]


def _case(name: str, grouping: Grouping) -> str:
    if grouping.case == 0:
        return f"not grouped ({name} is unbounded)"
    if grouping.case == 1:
        return f"case 1 (f is {'increasing' if grouping.weights[0][0].lo else 'decreasing'} in {name})"
    if grouping.case == 2:
        return "case 2 (the monotonic occurrences are shared between two groups)"
    return "case 3 (one group takes the monotonic occurrences, and what it can of the others)"


def _combination(name: str, shares: Shares) -> str:
    parts = [(share.mid, f"{name}_{group}") for share, group in zip(shares, "abc", strict=True) if share.hi > 0]
    if len(parts) == 1:
        return parts[0][1]
    return "(" + " + ".join(f"{share:.6g}*{auxiliary}" for share, auxiliary in parts) + ")"
