"""The systems to measure on: the report's 17 where their files are at hand, and else a few written here."""

import os
from functools import cache
from pathlib import Path

import ogcore as og

SHARED = Path(os.environ.get("OGCORE_SHARED", Path(__file__).resolve().parents[3] / "shared")).resolve()
MINIBEX = (".bch", ".qpr")


def system_files(folder: str = "paper") -> dict[str, Path]:
    """The Minibex files of one folder of the public data, by name. Empty if it is absent."""
    return {path.stem: path for path in sorted((SHARED / "systems" / folder).glob("*")) if path.suffix in MINIBEX}


def system_names() -> list[str]:
    return list(system_files() or _own_systems())


def origin() -> str:
    if system_files():
        return "The systems are the report's."
    return "The systems are built in. For the report's, set OGCORE_SHARED to a folder that holds systems/paper/*.bch."


@cache
def load_system(name: str) -> og.System:
    if name in (files := system_files()):
        return og.read(files[name])
    equations, side = _own_systems()[name]
    return og.System(equations, {f"x{i}": side for i in range(len(equations))})


def _own_systems(n: int = 6) -> dict[str, tuple[list[str], tuple[float, float]]]:
    x = [f"x{i}" for i in range(n)]
    rings = [(x[i - 1], x[i], x[(i + 1) % n]) for i in range(n)]
    total = " + ".join(x)
    cosines = " + ".join(f"cos({name})" for name in x)
    return {
        "cubics": ([f"2.5*{v}^3 - 10.5*{v}^2 + 11.8*{v} + {total} = {i}" for i, v in enumerate(x)], (-10, 10)),
        "products": ([f"{u}*{v}*{w} - 3*{u}*{v} + {v}^2*{w} - 2*{v}*{w} + {u} = 1" for u, v, w in rings], (-4, 4)),
        "quotients": ([f"{v}/(1 + {u}^2) - {w}*{v} + sqrt(1 + {v}^2) = 2" for u, v, w in rings], (-5, 5)),
        "waves": ([f"{cosines} + {i + 1}*cos({v}) + sin({v}) = {n + i}" for i, v in enumerate(x)], (0, 6)),
        "heat": ([f"{u} - 2*{v} + {w} + 0.02*exp({v}) = 0" for u, v, w in rings], (-8, 8)),
    }
