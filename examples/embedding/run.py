"""Runs the three loops on -x^3 + 2*x^2 + 14*x = 0, whose roots are 0 and 1 ± sqrt(15). Build them first."""

import numpy as np
import prune_cpp
import prune_cython
import prune_numba

import ogcore as og

f = og.Function("-x^3 + 2*x^2 + 14*x")
system = og.System(f, {"x": (-5, 6)})

answers = {
    "Cython": prune_cython.zeros(f, system.box, 1e-9),
    "C++": np.frombuffer(prune_cpp.solutions(og.Mohc(system), system.box.tobytes(), 1e-9)),
    "Numba": prune_numba.zeros(f, system.box, 1e-9),
}
for language, boxes in answers.items():
    print(f"{language}:", *(f"{og.Interval(lo, hi):.6}" for lo, hi in sorted(boxes.reshape(-1, 2).tolist())))
