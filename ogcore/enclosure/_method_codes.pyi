METHOD_CODES: dict[str, int]
METHODS: tuple[str, ...]

def method_code(name: str) -> int: ...
