"""Find every critical point of Himmelblau's function, and prove which of them are minima."""

import ogcore as og

x, y = og.variables("x y")
p, q = x**2 + y - 11, x + y**2 - 7  # the function is p^2 + q^2
system = og.System([4 * x * p + 2 * q, 2 * p + 4 * y * q], {"x": (-5, 5), "y": (-5, 5)})

result = og.solve(system)
print(result)

for box in result.solutions:
    (fxx, fxy), (_, fyy) = (slope.gradient(box) for slope in system.functions)
    determinant = fxx * fyy - fxy**2
    if determinant.hi < 0:
        kind = "saddle"
    elif determinant.lo > 0 and 0 not in fxx:
        kind = "minimum" if fxx.lo > 0 else "maximum"
    else:
        kind = "unknown"
    print(f"{kind:8} x in {og.Interval(*box[0]):+.9f}  y in {og.Interval(*box[1]):+.9f}")
