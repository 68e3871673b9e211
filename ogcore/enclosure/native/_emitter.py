"""Recorded programs as LLVM assembly. All of the text is made here, from numbers: none of it is the user's.

LLVM takes a plain `fadd`, `fmul` or `fdiv` to round to nearest, and folds and rewrites it on that belief. So whatever
rounds is a constrained intrinsic that says "round.upward", in a `strictfp` function. What remains (comparing,
selecting, and changing a sign) is exact in every mode. No flag allows contraction or fast-math, and no pass of the
optimiser is run: the program is already simplified, and LLVM only selects instructions and allocates registers.
"""

import struct
from collections.abc import Iterable

from ogcore.enclosure.native._program import Kind

Listing = list[tuple[int, int, int, int, int, bool, float]]  # as Program.listing gives it
Group = tuple[int, ...]  # the steps that one register holds
Paths = dict[tuple[bool, ...], tuple[list[int], int, int]]

ROUNDED: dict[int, str] = {Kind.ADD: "fadd", Kind.MUL: "fmul", Kind.DIV: "fdiv"}
COMPARISONS: dict[int, str] = {Kind.LT: "olt", Kind.LE: "ole", Kind.EQ: "oeq", Kind.UNORDERED: "uno"}
CHOICES: dict[int, str] = {Kind.MAX: "ogt", Kind.MIN: "olt"}
CONNECTIVES: dict[int, str] = {Kind.AND: "and", Kind.OR: "or"}
OPERAND_COUNTS: dict[int, int] = {
    **dict.fromkeys([Kind.CONSTANT, Kind.LOAD, Kind.PLACE], 0),
    **dict.fromkeys([Kind.NEG, Kind.ABS, Kind.NOT, Kind.RESULT, Kind.STORE, Kind.GUARD], 1),
    **dict.fromkeys([*ROUNDED, *COMPARISONS, *CHOICES, *CONNECTIVES, Kind.PAIR], 2),
    **dict.fromkeys([Kind.SELECT, Kind.CALL], 3),
}
# The other steps that give a value are written again in each block that uses them, where they fold into their users.
COMPUTED = frozenset([*ROUNDED, *CHOICES, Kind.NEG, Kind.ABS, Kind.SELECT])
EFFECTS = frozenset([Kind.STORE, Kind.GUARD, Kind.PLACE])

LONGEST_BLOCK = 400  # lines; the time that LLVM takes for a block grows faster than its length


def declarations(lanes: Iterable[int]) -> str:
    lines = []
    for width in {max(2, count) for count in lanes}:
        real = f"<{width} x double>"
        lines.append(f"declare {real} @llvm.fabs.v{width}f64({real})")
        for name in ROUNDED.values():
            lines.append(
                f"declare {real} @llvm.experimental.constrained.{name}.v{width}f64({real}, {real}, metadata, metadata)"
            )
    attributes = 'strictfp nounwind "min-legal-vector-width"="512" "probe-stack"="inline-asm"'
    return "\n".join([*lines, f"attributes #0 = {{ {attributes} }}", ""])


class Writer:
    """One function. With several lanes a register holds one step; with one lane, two, such as an interval's halves."""

    def __init__(self, listing: Listing, lanes: int, callees: tuple[int, int], fractional: bool) -> None:
        self.steps, self.lanes, self.fractional = listing, lanes, fractional
        self.serve, self.place = map(_at, callees)
        self.width = max(2, lanes)
        self.real, self.truth, self.bits = (f"<{self.width} x {kind}>" for kind in ("double", "i1", "i64"))
        self.lines: list[str] = []
        self.block_start = 0
        self.homes: dict[int, tuple[str, int | None]] = {}  # a register and the half of it, or None for all of it
        self.local: dict[object, str] = {}  # what holds only within the current block
        self.guards: list[int] = []

    def routine(self, name: str, placers: dict[int, int]) -> str:
        """A Routine. `placers` has the address of what `placer` wrote, for some counts of occurrences."""
        self.lines.append(f"%operands = alloca [6 x {self.real}], align 64")
        effects = [i for i, step in enumerate(self.steps) if step[0] in EFFECTS]
        live = self.cone(effects)
        for index in sorted(live):
            kind, a, b, c, detail = self.steps[index][:5]
            if kind == Kind.GUARD:
                self.guards.append(a)
            elif kind == Kind.STORE:
                self.store(f"%p{b}", c, a)
            elif kind == Kind.CALL:
                self.check_guards()  # a kernel never sees what came of a case that was left out
                self.call(index, detail, (a, b, c))
            elif kind == Kind.PLACE:
                self.check_guards()
                places = [self.address("%p0", a), *(self.address("%p2", at) for at in (c, detail + c, 2 * detail))]
                if b in placers:
                    self.lines.append(f"call void {_at(placers[b])}({_pointers(places)}) #0")
                else:
                    self.place_by_kernel(places, b)
            elif kind == Kind.RESULT:
                self.homes[index] = self.read("%operands", b)
            else:
                self.compute(index, live)
                if len(self.lines) - self.block_start > LONGEST_BLOCK:
                    self.end_block()
        self.check_guards()
        return self.function(f"i32 @{name}", 3, ["ret i32 1", "declined:", "ret i32 0"])

    def placer(self, count: int, paths: Paths) -> str:
        """A function with the pointer arguments of the kernel's place_leaves_of, to which it leaves its rare cases."""
        self.follow(paths, ())
        self.lines.append("declined:")
        self.place_by_kernel(["%p0", "%p1", "%p2", "%p3"], count)
        return self.function("void @place", 4, ["ret void"])

    def function(self, head: str, pointers: int, ending: list[str]) -> str:
        arguments = _pointers(f"%p{i}" for i in range(pointers))
        return "\n".join([f"define {head}({arguments}) #0 {{", *self.lines, *ending, "}", ""])

    def follow(self, paths: Paths, answers: tuple[bool, ...]) -> None:
        if answers in paths:
            _, start, end = paths[answers]
            self.guards = [step[1] for step in self.steps[start:end] if step[0] == Kind.GUARD]
            stores = [step for step in self.steps[start:end] if step[0] == Kind.STORE]
            self.compute_all(self.guards)
            self.check_guards()
            self.compute_all(store[1] for store in stores)  # before any store, since they overwrite the slopes
            for _, pair, argument, index, *_ in stores:
                self.store(f"%p{argument}", index, pair)
            self.lines.append("ret void")
            return
        question = next(path[0] for key, path in paths.items() if key[: len(answers)] == answers)[len(answers)]
        self.compute_all([question])
        test, label, homes = self.any_lane(self.mask(self.alone(question))), len(self.lines), self.homes
        self.lines.append(f"br i1 {test}, label %True{label}, label %False{label}")
        for answer in (True, False):
            self.homes = dict(homes)
            self.start_block(f"{answer}{label}")
            self.follow(paths, (*answers, answer))

    def cone(self, roots: Iterable[int]) -> set[int]:
        """The steps that these need, and that are not computed yet."""
        found: set[int] = set()
        pending = list(roots)
        while pending:
            index = pending.pop()
            if index not in found and index not in self.homes:
                found.add(index)
                step = self.steps[index]
                pending += step[1:4][: OPERAND_COUNTS[step[0]]]
        return found

    # Blocks.

    def start_block(self, label: str) -> None:
        self.lines.append(f"{label}:")
        self.block_start, self.local = len(self.lines), {}

    def decline_if(self, test: str) -> None:
        label = f"go{len(self.lines)}"
        self.lines.append(f"br i1 {test}, label %declined, label %{label}")
        self.start_block(label)

    def check_guards(self) -> None:
        if self.guards:
            found, *others = (self.wide_mask(self.alone(guard)) for guard in self.guards)
            for other in others:
                found = self.line(f"or {self.bits} {found}, {other}")
            self.guards = []
            self.decline_if(self.any_lane(self.line(f"icmp slt {self.bits} {found}, zeroinitializer")))

    def end_block(self) -> None:
        """LLVM joins blocks unless a test stands between them. This one never holds, but it cannot know that."""
        if self.guards:
            self.check_guards()
        else:
            self.decline_if(self.line(f"icmp eq ptr %p2, {_at(2 * len(self.lines) + 1)}"))

    # Values.

    def line(self, text: str) -> str:
        name = f"%v{len(self.lines)}"
        self.lines.append(f"{name} = {text}")
        return name

    def once(self, text: str) -> str:
        if text not in self.local:
            self.local[text] = self.line(text)
        return self.local[text]

    def alone(self, index: int) -> Group:
        return (index, index) if self.lanes == 1 else (index,)

    def operands(self, group: Group, place: int) -> Group:
        return tuple([self.steps[index][1:4][place] for index in group])

    def compute_all(self, roots: Iterable[int]) -> None:
        live = self.cone(roots)
        for index in sorted(live):
            self.compute(index, live)

    def compute(self, index: int, live: set[int]) -> None:
        kind, real = self.steps[index][0], self.real
        if kind not in COMPUTED or index in self.homes:
            return
        paired = self.lanes == 1 and self.steps[index][5] and index + 1 in live
        group = (index, index + 1) if paired else self.alone(index)
        if kind == Kind.SELECT:
            x, y = self.vector(self.operands(group, 1)), self.vector(self.operands(group, 2))
            text = f"select {self.truth} {self.mask(self.operands(group, 0))}, {real} {x}, {real} {y}"
        elif kind == Kind.NEG:
            text = f"fneg {real} {self.vector(self.operands(group, 0))}"
        elif kind == Kind.ABS:
            text = f"call {real} @llvm.fabs.v{self.width}f64({real} {self.vector(self.operands(group, 0))}) #0"
        else:
            x, y = self.vector(self.operands(group, 0)), self.vector(self.operands(group, 1))
            if kind in CHOICES:
                test = self.line(f"fcmp {CHOICES[kind]} {real} {x}, {y}")
                text = f"select {self.truth} {test}, {real} {x}, {real} {y}"
            else:
                text = (
                    f"call {real} @llvm.experimental.constrained.{ROUNDED[kind]}.v{self.width}f64"
                    f'({real} {x}, {real} {y}, metadata !"round.upward", metadata !"fpexcept.ignore") #0'
                )
        register = self.line(text)
        for half, member in enumerate(group):
            self.homes[member] = register, half if paired else None

    def home(self, index: int) -> tuple[str, int | None]:
        kind, argument, at, time = self.steps[index][:4]
        if kind == Kind.CONSTANT:
            return self.vector(self.alone(index)), None
        return self.read(f"%p{argument}", at, time) if kind == Kind.LOAD else self.homes[index]

    def vector(self, group: Group) -> str:
        if all(self.steps[index][0] == Kind.CONSTANT for index in group):
            doubles = [f"double 0x{struct.pack('>d', self.steps[index][6]).hex()}" for index in group]
            return f"<{', '.join(doubles * (self.width // len(group)))}>"
        if self.lanes > 1:
            return self.home(group[0])[0]
        (first, first_half), (second, second_half) = map(self.home, group)
        if first == second and first_half != 1 and second_half != 0:
            return first
        return self.shuffle(self.real, first, first_half or 0, second, 1 if second_half is None else second_half)

    def shuffle(self, kind: str, first: str, first_half: int, second: str, second_half: int) -> str:
        halves = f"<2 x i32> <i32 {first_half}, i32 {2 + second_half}>"
        return self.once(f"shufflevector {kind} {first}, {kind} {second}, {halves}")

    def mask(self, group: Group) -> str:
        if self.steps[group[0]][0] == self.steps[group[-1]][0] in COMPARISONS:
            x, y = self.vector(self.operands(group, 0)), self.vector(self.operands(group, 1))
            return self.once(f"fcmp {COMPARISONS[self.steps[group[0]][0]]} {self.real} {x}, {y}")
        return self.once(f"icmp slt {self.bits} {self.wide_mask(group)}, zeroinitializer")

    def wide_mask(self, group: Group) -> str:
        """With 64 bits a lane. LLVM would pack and unpack truth values around each connective."""
        if group in self.local:
            return self.local[group]
        kind, x, y = self.steps[group[0]][0], self.operands(group, 0), self.operands(group, 1)
        if kind != self.steps[group[-1]][0]:
            first, second = (self.wide_mask(self.alone(index)) for index in group)
            found = self.shuffle(self.bits, first, 0, second, 1)
        elif kind in COMPARISONS:
            found = self.line(f"sext {self.truth} {self.mask(group)} to {self.bits}")
        elif kind in CONNECTIVES:
            found = self.line(f"{CONNECTIVES[kind]} {self.bits} {self.wide_mask(x)}, {self.wide_mask(y)}")
        else:
            found = self.line(f"xor {self.bits} {self.wide_mask(x)}, <{', '.join(['i64 -1'] * self.width)}>")
        self.local[group] = found
        return found

    def any_lane(self, mask: str) -> str:
        bits = self.line(f"bitcast {self.truth} {mask} to i{self.width}")
        return self.line(f"icmp ne i{self.width} {bits}, 0")

    # Memory, which is counted in intervals, or in their halves.

    def address(self, base: str, index: int, half: int = 0) -> str:
        return self.once(f"getelementptr i8, ptr {base}, i64 {8 * self.lanes * (2 * index + half)}")

    def read(self, base: str, at: int, time: int | None = None) -> tuple[str, int | None]:
        """Without a `time`, it is what the last call gave."""
        index, half = divmod(at, 2)
        address = self.address(base, index, half if self.lanes > 1 else 0)
        key = address, self.local.get("call") if time is None else time
        if key not in self.local:
            self.local[key] = self.line(f"load {self.real}, ptr {address}, align {self.alignment}")
        return self.local[key], half

    @property
    def alignment(self) -> int:
        """The portable build aligns an interval only as its doubles."""
        return 8 if self.lanes == 1 else 8 * self.lanes

    def store(self, base: str, index: int, pair: int) -> None:
        halves = self.steps[pair][1:3]
        for half, group in enumerate([halves] if self.lanes == 1 else [halves[:1], halves[1:]]):
            value, address = self.vector(group), self.address(base, index, half)
            self.lines.append(f"store {self.real} {value}, ptr {address}, align {self.alignment}")

    def call(self, index: int, detail: int, pairs: tuple[int, int, int]) -> None:
        op, request = divmod(detail, 8)
        for place, pair in enumerate(pairs):
            self.store("%operands", place, pair)
        self.lines.append(f"call void {self.serve}(i32 {request}, i32 {op}, ptr %operands) #0")
        self.local["call"] = str(index)

    def place_by_kernel(self, places: list[str], count: int) -> None:
        self.lines.append(f"call void {self.place}({_pointers(places)}, i32 {count}, i32 {int(self.fractional)}) #0")


def _at(address: int) -> str:
    return f"inttoptr (i64 {address} to ptr)"


def _pointers(names: Iterable[str]) -> str:
    return ", ".join(f"ptr {name}" for name in names)
