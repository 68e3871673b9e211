"""The public mathematical functions."""

from ogcore.expression._calls import chi, one_argument, two_arguments
from ogcore.expression._render import PI

__all__ = [
    "acos",
    "acosh",
    "asin",
    "asinh",
    "atan",
    "atan2",
    "atanh",
    "ceil",
    "chi",
    "cos",
    "cosh",
    "exp",
    "floor",
    "log",
    "maximum",
    "minimum",
    "pi",
    "sign",
    "sin",
    "sinh",
    "sqrt",
    "tan",
    "tanh",
]

pi = PI
sqrt = one_argument("sqrt", "The square root, defined on [0, inf).")
exp = one_argument("exp", "The exponential.")
log = one_argument("log", "The natural logarithm, defined on (0, inf).")
sin = one_argument("sin", "The sine.")
cos = one_argument("cos", "The cosine.")
tan = one_argument("tan", "The tangent, undefined at odd multiples of pi/2.")
asin = one_argument("asin", "The inverse sine, from [-1, 1] to [-pi/2, pi/2].")
acos = one_argument("acos", "The inverse cosine, from [-1, 1] to [0, pi].")
atan = one_argument("atan", "The inverse tangent, with values in (-pi/2, pi/2).")
sinh = one_argument("sinh", "The hyperbolic sine.")
cosh = one_argument("cosh", "The hyperbolic cosine.")
tanh = one_argument("tanh", "The hyperbolic tangent.")
asinh = one_argument("asinh", "The inverse hyperbolic sine.")
acosh = one_argument("acosh", "The inverse hyperbolic cosine, defined on [1, inf).")
atanh = one_argument("atanh", "The inverse hyperbolic tangent, defined on (-1, 1).")
sign = one_argument("sign", "-1, 0 or 1.")
floor = one_argument("floor", "The greatest integer that is not above x.")
ceil = one_argument("ceil", "The least integer that is not below x.")
minimum = two_arguments("minimum", "The smaller of x and y.")
maximum = two_arguments("maximum", "The larger of x and y.")
atan2 = two_arguments("atan2", "atan2(b, a) is the angle of the point (a, b), in (-pi, pi], undefined at the origin.")
