from ogcore.expression._calls import OneArgument, TwoArguments, chi, where
from ogcore.values._interval_type import Interval

# fmt: off
__all__ = [
    "acos", "acosh", "asin", "asinh", "atan", "atan2", "atanh", "cbrt", "ceil", "chi", "cos", "cosh", "degrees", "erf",
    "erfc", "exp", "exp2", "expm1", "floor", "gamma", "hypot", "lgamma", "log", "log10", "log1p", "log2", "maximum",
    "minimum", "pi", "radians", "sigmoid", "sign", "sin", "sinh", "sqrt", "tan", "tanh", "where",
]
# fmt: on

pi: Interval
sqrt: OneArgument
cbrt: OneArgument
hypot: TwoArguments
exp: OneArgument
log: OneArgument
exp2: OneArgument
log2: OneArgument
log10: OneArgument
expm1: OneArgument
log1p: OneArgument
sigmoid: OneArgument
sin: OneArgument
cos: OneArgument
tan: OneArgument
asin: OneArgument
acos: OneArgument
atan: OneArgument
atan2: TwoArguments
radians: OneArgument
degrees: OneArgument
sinh: OneArgument
cosh: OneArgument
tanh: OneArgument
asinh: OneArgument
acosh: OneArgument
atanh: OneArgument
erf: OneArgument
erfc: OneArgument
gamma: OneArgument
lgamma: OneArgument
minimum: TwoArguments
maximum: TwoArguments
sign: OneArgument
floor: OneArgument
ceil: OneArgument
