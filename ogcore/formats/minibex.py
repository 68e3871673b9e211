"""Minibex, the input language of Ibex: the blocks of a file and their statements. docs/input.md has the differences."""

import math
from collections.abc import Sequence
from dataclasses import dataclass, field

from ogcore._errors import ParseError
from ogcore.expression._expr import Constraint, Expr, postorder
from ogcore.formats import files, limits
from ogcore.formats.domain import End, is_rounded
from ogcore.formats.minibex_expressions import KEYWORDS, RESERVED, Counter, ExpressionParser, UserFunction
from ogcore.formats.reading import LARGE, guarded
from ogcore.formats.shapes import Shape, component_names, items_of, shaped
from ogcore.formats.source import END, Source, is_name, nearest, quoted

AFTER_A_DECLARED_NAME = ("in", "[", "=", ",", ";")


@dataclass
class Model:
    """What a file says, with every vector and loop expanded."""

    variables: list[str] = field(default_factory=list)
    bounds: list[float] = field(default_factory=list)  # lo and hi of each variable in turn
    ends: dict[int, End] = field(default_factory=dict)  # for the places in `bounds` that have been rounded
    constraints: list[Constraint] = field(default_factory=list)
    objective: Expr | None = None


def read_model(file: files.File) -> Model:
    text, name = files.load(file)

    def read() -> tuple[Model, list[str]]:
        parser = _FileParser(Source(text, name, comments=True))
        return parser.file(), parser.warnings()

    return guarded(read, name, len(text) > LARGE or ":" in text)  # a range can make much of little


def _varying_nodes(roots: list[Expr]) -> list[Expr]:
    found: dict[int, Expr] = {}
    for node in postorder(*roots):
        if node.op == "variable" or not found.keys().isdisjoint(map(id, node.args)):
            found[id(node)] = node
    return list(found.values())


class _FileParser(ExpressionParser):
    def __init__(self, source: Source) -> None:
        super().__init__(source)
        self.model = Model()
        self.temporaries: set[str] = set()
        self.definitions: set[int] = set()  # of temporaries, by the index of the name

    def file(self) -> Model:
        if self.tokens[0] == END:
            raise ParseError(f"{self.source.name} is empty, except for comments")
        if self._keyword("constants"):
            while self.accept("*") or self._at_declaration():
                self._constant()
        while self._keyword("function"):
            self._function()
        if not self._keyword("variables"):
            raise self.unexpected("'variables'", KEYWORDS)
        constants = dict(self.operands)
        self._variables()
        while self._keyword("function"):
            self.hidden, self.operands = self.operands, constants
            self._function()
            self.hidden, self.operands = {}, self.hidden
        is_nested = any(item.args for value in constants.values() for item in items_of(value))
        self._goal_and_constraints()
        if is_nested or self.definitions or self.spent:  # nothing else can share an operation
            self._check_sharing()
        for definition in self.definitions - self.used_definitions:
            self.doubts[definition] = (
                f"{quoted(self.tokens[definition])} is not declared, so this defines a temporary, which is never used. "
                f"If it is a mistyped equation, that equation is missing"
            )
        return self.model

    def _goal_and_constraints(self) -> None:
        if self._keyword("minimize"):
            start = self.at
            self.model.objective = self.scalar(self.expression(), start)
            self.accept(";")
        if self._keyword("constraints"):
            self._constraints()
        elif self.model.objective is None:
            raise self.unexpected("'constraints' or 'minimize'", KEYWORDS)
        elif self.tokens[self.at] != END and self.word(self.at) != "end":
            raise self.unexpected("'constraints' or the end of the file", KEYWORDS)
        self.accept(";")
        if self._keyword("end"):  # a stray one
            self.accept(";")
        if self.tokens[self.at] != END:
            raise self.unexpected("the end of the file after the last 'end'")

    def _check_sharing(self) -> None:
        last_user: dict[int, int] = {}
        shared = 0
        for index, constraint in enumerate(self.model.constraints):
            stack = [constraint.expr]
            while stack:
                node = stack.pop()
                if node.args and (user := last_user.get(id(node))) != index:
                    shared += user is not None
                    last_user[id(node)] = index
                    stack += node.args
            if shared > limits.SHARED_OPERATIONS:
                raise self.source.error_at(
                    0, f"the constraints share more operations than the limit, {limits.SHARED_OPERATIONS:,}"
                )

    def _keyword(self, keyword: str) -> bool:
        if self.word(self.at) != keyword:
            return False
        self.at += 1
        return True

    # Declarations.

    def _at_declaration(self) -> bool:
        token = self.tokens[self.at]
        if token.lower() in KEYWORDS:
            return token not in RESERVED and self.tokens[self.at + 1] in AFTER_A_DECLARED_NAME
        return is_name(token)

    def _declaration(self) -> tuple[str, list[int], Shape]:
        """A new name, its dimensions as written, and its shape."""
        self.row_commas.clear()
        start = self.at
        name = self.new_name()
        if self.tokens[self.at] not in (*AFTER_A_DECLARED_NAME, ")") and self.word(self.at) != "in":
            if name.lower() in ("maximize", "maximise"):
                raise self.error("there is no 'maximize': minimize the opposite", start)
            if hint := nearest(name, KEYWORDS, 0.7):
                raise self.error(f"unknown keyword {quoted(name)}{hint}", start)
        dimensions: list[int] = []
        while self.accept("["):
            at = self.at
            if len(dimensions) == 2:
                raise self.error("there can be two dimensions at most", at - 1)
            dimensions.append(self.integer(self.expression(), at, "a dimension"))
            if dimensions[-1] < 1:
                raise self.error("a dimension must be at least 1", at)
            self.expect("]")
        rows, columns = [*dimensions, 1, 1][:2]
        return name, dimensions, (rows, columns)

    def _constant(self) -> None:
        start = self.at
        name, _, shape = self._declaration()
        if not self.accept("=") and not self._keyword("in"):
            raise self.unexpected("'=' or 'in'")
        self.spend(shape[0] * shape[1] - 1, start)
        at = self.at
        self.operands[name] = shaped(shape, self.fitted(self.expression(), shape, at, True))
        self.expect(";")

    def _variables(self) -> None:
        unbounded: list[int] = []  # in this statement
        while True:
            start = self.at
            if not self._variable():
                unbounded.append(start)
            elif unbounded:
                names = ", ".join(quoted(self.tokens[at]) for at in unbounded[:5]) + ", ..." * (len(unbounded) > 5)
                self.doubts[unbounded[0]] = (
                    f"the domain belongs to {quoted(self.tokens[start])} only, as in Ibex: "
                    f"{names} {'is' if len(unbounded) == 1 else 'are'} unbounded"
                )
                unbounded.clear()
            if not self.accept(","):
                self.expect(";")
                unbounded.clear()
                if not self._at_declaration():
                    return

    def _variable(self) -> bool:
        """Whether it has a domain."""
        start = self.at
        name, dimensions, shape = self._declaration()
        size = shape[0] * shape[1]
        if len(self.model.variables) + size > limits.VARIABLES:
            raise self.error(f"the system has more variables than the limit, {limits.VARIABLES:,}", start)
        if self.tokens[self.at] == "=":
            raise self.error("the domain of a variable follows 'in', not '='")
        has_domain = self._keyword("in")
        if has_domain:
            at = self.at
            domain = self.expression()
            items = [domain] if isinstance(domain, Expr) else self.fitted(domain, shape, at, False)
            self._add_bounds(items, size // len(items), at)
        else:
            self.model.bounds += [-math.inf, math.inf] * size
        self.model.variables += self._declare_unknowns(name, dimensions, shape)
        return has_domain

    def _add_bounds(self, sides: Sequence[Expr], times: int, at: int) -> None:
        bounds = [bound for side in sides for bound in self.enclosure(side, at)]
        ends = [None if end is None else End(end) for side in sides for end in self.ends(side, at)]
        first = len(self.model.bounds)
        self.model.bounds += bounds * times
        for place, (end, bound) in enumerate(zip(ends, bounds, strict=True), first):
            if end is not None and is_rounded(end, bound):
                self.model.ends.update(dict.fromkeys(range(place, len(self.model.bounds), len(bounds)), end))

    def _declare_unknowns(self, name: str, dimensions: list[int], shape: Shape) -> list[str]:
        names = component_names(name, dimensions)
        self.operands[name] = shaped(shape, [Expr("variable", (), component) for component in names])
        return names

    def _function(self) -> None:
        self.spent_before_function = self.spent
        start = self.at
        name = self.new_name()
        if name in self.hidden:
            raise self.error(f"{quoted(name)} is already declared", start)
        self.expect("(")
        scope: list[str] = []
        parameters: list[tuple[Shape, list[str]]] = []
        while not parameters or self.accept(","):
            at = self.at
            parameter, dimensions, shape = self._declaration()
            self.spend(shape[0] * shape[1], at)
            parameters.append((shape, self._declare_unknowns(parameter, dimensions, shape)))
            scope.append(parameter)
        self.expect(")")
        self.defining = name
        while self.tokens[self.at + 1] == "=" or not self._keyword("return"):
            if self.tokens[self.at + 1] != "=":
                raise self.unexpected("an assignment or 'return'", KEYWORDS)
            scope.append(self._temporary())
            self.expect(";")
        at = self.at
        result = self.value(self.expression(), at)
        self.accept(";")
        if not self._keyword("end"):
            raise self.unexpected("the function's 'end'", KEYWORDS)
        self.accept(";")
        self._close(scope)
        self.spend(len(items_of(result)), start)
        self.functions[name] = UserFunction(parameters, result, _varying_nodes(items_of(result)))
        self.spent_before_function, self.defining = None, ""

    # Temporaries.

    def _temporary(self) -> str:
        start = self.at
        if self.tokens[start] in self.temporaries:
            raise self.error(f"the temporary {quoted(self.tokens[start])} is defined twice")
        name = self.new_name()
        self.at += 1
        self.unused[name] = self.value(self.expression(), start + 2), start
        self.definitions.add(start)
        self.temporaries.add(name)
        self.local_names.add(name)
        return name

    def _item(self, scope: list[str]) -> None:
        """A constraint, or the definition of a temporary. Once that is defined, `t = 1` is an equation."""
        start = self.at
        while self.tokens[start] == "(":
            start += 1
        name, is_equation = self.tokens[start], self.tokens[start + 1] == "="
        if is_equation and is_name(name) and not self.is_declared(name) and name not in ("pi", "π", "oo"):
            wrappers, self.at = start - self.at, start
            scope.append(self._temporary())
            for _ in range(wrappers):
                self.expect(")")
            return
        self.model.constraints += self.constraint()
        if is_equation and name in self.temporaries and name in self.tokens[start + 2 : self.at]:
            self.doubts[start] = f"this is an equation, as in Ibex: it gives {quoted(name)} no new value"

    def _close(self, scope: list[str]) -> None:
        while scope:
            name = scope.pop()
            del (self.unused if name in self.unused else self.operands)[name]
            self.temporaries.discard(name)
            self.local_names.discard(name)

    # Constraints.

    def _constraints(self) -> None:
        loops: list[Counter] = []
        scopes: list[list[str]] = [[]]  # the temporaries of the block, and of the current pass of each loop
        list_starts = {self.at}
        while True:
            self.row_commas.clear()
            word = self.word(self.at)
            if self.tokens[self.at] == END:
                if loops:
                    raise self.error("the file ends inside this loop, before its 'end'", loops[-1].start)
                self.doubts[self.at] = "the constraints lack their 'end', so the file may have been cut off"
                return
            if word == ";" and self.word(self.at + 1) == "end" and self.at in list_starts:  # it follows an empty list
                pass
            elif word == "for" and self.tokens[self.at + 1] != "=":
                if len(loops) == limits.NESTING:
                    raise self.error(f"loops are nested deeper than the limit, {limits.NESTING:,}")
                if loop := self._loop():
                    loops.append(loop)
                    scopes.append([])
                    list_starts.add(self.at)
                continue
            elif word == "end" and self.tokens[self.at + 1] != "=":
                self.at += 1
                if not loops:
                    return
                self._close(scopes[-1])
                if not self.repeat(loops[-1], loops[-1].start):
                    loops.pop()
                    scopes.pop()
                    self.accept(";")
                continue
            else:
                self._item(scopes[-1])
            if not self.accept(";") and self.word(self.at) != "end":
                raise self.unexpected("';'", ["end"])

    def _loop(self) -> Counter | None:
        """Read the head of a loop. If it has no pass, skip its body too."""
        start = self.at
        self.at += 1
        name = self.new_name()
        self.expect("=")
        first = self.expression()
        self.expect(":")
        loop = self.counter(name, first, self.expression(), start, start + 3, ";")
        if loop.first <= loop.last:
            self.begin(loop)
            return loop
        depth = 1
        while depth:
            token = self.tokens[self.at]
            if token == END:
                raise self.error("the file ends inside this loop, before its 'end'", start)
            if token in self.unused:
                self.first_use(token, advance=0)
            depth += {"for": 1, "end": -1}.get(self.word(self.at), 0)
            self.at += 1
        self.accept(";")
        return None
