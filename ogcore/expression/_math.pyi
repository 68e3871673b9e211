from ogcore.expression._calls import OneArgument, TwoArguments, chi
from ogcore.values._interval_type import Interval

# fmt: off
__all__ = [
    "acos", "acosh", "asin", "asinh", "atan", "atan2", "atanh", "ceil", "chi", "cos", "cosh", "exp", "floor", "log",
    "maximum", "minimum", "pi", "sign", "sin", "sinh", "sqrt", "tan", "tanh",
]
# fmt: on

pi: Interval
sqrt: OneArgument
exp: OneArgument
log: OneArgument
sin: OneArgument
cos: OneArgument
tan: OneArgument
asin: OneArgument
acos: OneArgument
atan: OneArgument
atan2: TwoArguments
sinh: OneArgument
cosh: OneArgument
tanh: OneArgument
asinh: OneArgument
acosh: OneArgument
atanh: OneArgument
minimum: TwoArguments
maximum: TwoArguments
sign: OneArgument
floor: OneArgument
ceil: OneArgument
