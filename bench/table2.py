"""Table 2 of the report: 3BCID(Mohc) and Newton with and without occurrence grouping, beside the report's figures.

python bench/table2.py [--timeout SECONDS] [SYSTEM ...]
"""

import argparse
import sys
from statistics import geometric_mean

from harness.hardware import describe_hardware
from harness.solves import Solve, timed_solve
from harness.systems import origin, system_files
from harness.tables import markdown

# Seconds and nodes without grouping, the same with it, and the calls to it. DirectKin is not in the report's table.
REPORT = {
    "Brent": ("20", "3,811", "20.3", "3,805", "30,867"),
    "ButcherA": ("> 1 day", "-", "1722", "288,773", "16,772,045"),
    "Caprasse": ("2.57", "1,251", "2.71", "867", "60,073"),
    "Eco9": ("13.31", "6,161", "13.96", "6,025", "70,499"),
    "Fourbar": ("4277", "1,069,963", "385", "57,377", "8,265,730"),
    "Geneig": ("328", "76,465", "111", "13,705", "2,982,275"),
    "Hayes": ("17.62", "4,599", "17.45", "4,415", "5,316"),
    "I5": ("57.25", "10,399", "58.12", "9,757", "835,130"),
    "Katsura": ("100", "3,711", "103", "3,625", "39,659"),
    "Kin1": ("1.82", "85", "1.79", "83", "316"),
    "Pramanik": ("67.98", "51,877", "21.23", "12,651", "395,083"),
    "Redeco8": ("5.98", "2,285", "6.12", "2,209", "56,312"),
    "Trigexp2": ("90.5", "14,299", "88.2", "14,301", "338,489"),
    "Trigo1": ("137", "1,513", "57", "443", "75,237"),
    "Virasoro": ("6790", "619,471", "901", "38,389", "5,633,140"),
    "Yamamura1": ("11.59", "2,663", "2.15", "343", "43,589"),
}
HELPED = ("Geneig", "Pramanik", "Trigo1", "Yamamura1")
UNAFFECTED = ("Brent", "Eco9", "I5", "Redeco8", "Trigexp2")
REPEATS = 3  # of the unaffected systems, whose times differ by less than a machine's noise


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--timeout", type=float, default=240)
    parser.add_argument("systems", nargs="*")
    arguments = parser.parse_args()
    files = system_files()
    if not files:
        sys.exit(f"Table 2 needs the report's files. {origin()}")

    runs: dict[str, tuple[Solve, Solve]] = {}
    for name in arguments.systems or files:
        pairs = [
            [timed_solve(files[name], strategy, arguments.timeout) for strategy in ("paper-no-og", "paper")]
            for _ in range(REPEATS if name in UNAFFECTED else 1)
        ]
        runs[name] = min(pair[0] for pair in pairs), min(pair[1] for pair in pairs)
        print(name, *runs[name], file=sys.stderr)

    lines = []
    for name, (plain, grouped) in runs.items():
        ours = (plain.time, f"{plain.nodes:,}", grouped.time, f"{grouped.nodes:,}", f"{grouped.og_calls:,}")
        lines.append([name, *(f"{a} ({b})" for a, b in zip(ours, REPORT.get(name, "-----"), strict=True))])
    print(describe_hardware(), "\n\nThe report's figures are in brackets.\n")
    print(markdown(["", "seconds, no OG", "nodes, no OG", "seconds, OG", "nodes, OG", "calls to OG"], lines), "\n")

    def finished(names: tuple[str, ...]) -> bool:
        return all(name in runs and runs[name][0].complete and runs[name][1].complete for name in names)

    if finished(HELPED):
        fewer = geometric_mean(runs[name][0].nodes / runs[name][1].nodes for name in HELPED)
        print(f"{', '.join(HELPED)}: {fewer:.2f}x fewer nodes with grouping (target: at least 2.5x)")
    if finished(UNAFFECTED):
        longer = geometric_mean(runs[name][1].seconds / runs[name][0].seconds for name in UNAFFECTED)
        print(f"{', '.join(UNAFFECTED)}: {longer:.3f}x the time with grouping (target: at most 1.10x)")


if __name__ == "__main__":
    main()
