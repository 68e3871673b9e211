"""The names of the enclosure methods, made from the members in _method_codes.pxd."""

from sys import intern

# Interned, a name is found by its address, which a single call can feel.
METHOD_CODES = {
    intern(name.lower().replace("_", "+")): int(code) for name, code in globals()["Method"].__members__.items()
}
METHODS = tuple(METHOD_CODES)


def method_code(name):
    """The number of a method, or a ValueError that lists the choices."""
    if not isinstance(name, str) or name not in METHOD_CODES:
        raise ValueError(f"unknown method {name!r}: choose one of {', '.join(METHODS)}")
    return METHOD_CODES[name]
