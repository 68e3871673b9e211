"""The large parts that many expressions have in common, such as the mean in each element of x - x.mean().

A tape for each expression would hold a copy of them. With a name in the place of each such part, and a tape of its own
for it, all the tapes together are in proportion to the graph.

A part has a value wherever all the expressions have one: it is needed outside the branches of any choice, or else it is
defined and continuous everywhere. So a point solves constraints on the expressions exactly if the parts have values
there, and it solves the named constraints with those values.
"""

cimport cython

from ogcore._interval cimport entire
from ogcore.machine._deadline cimport spend
from ogcore.machine._memory cimport allocate
from ogcore.machine._rounding cimport QuickMode, enter_quick, leave_quick
from ogcore.operations._operations cimport stays_continuous

from ogcore.expression._expr import Expr, variable
from ogcore.operations._operations import OPCODES

# A copy is enclosed more sharply than a name, since the tape sees how it depends on the variables. So copies are kept
FEWEST_COPIES = 100_000  # unless they have so many nodes,
LEAST_FACTOR = 16        # and so many times those of the graph;
LIGHTEST = 24            # and a part has more nodes than this, counting its own parts as one each.

cdef enum:
    LEAF = -1
    MANY = -1


cdef struct Vertex:
    int operands[3]
    int arity
    int readers
    int root      # the one that reaches it, counting from 1, or MANY
    int visited   # by the walk from this root
    int weight
    bint smooth   # it is defined and continuous everywhere
    bint needed   # some root is undefined wherever it is
    bint exposed  # a reader of it cannot be named


cdef set smooth_operations():
    cdef QuickMode saved
    enter_quick(&saved)
    try:
        return {name for name, op in OPCODES.items() if stays_continuous(op, entire(), entire(), entire())}
    finally:
        leave_quick(&saved)


cdef set SMOOTH = smooth_operations() - {"chi"}


cdef bint is_smooth(node) except -1:
    """Wherever its operands are."""
    if node.op == "integer_power":
        return node.value >= 0
    if node.op == "div":
        return node.args[1].op == "constant" and 0 not in node.args[1].value
    return node.op in SMOOTH


cdef bint is_small(roots, Py_ssize_t limit) except -1:
    """Even as trees."""
    cdef list stack = list(roots)
    while stack and limit > 0:
        stack += <tuple>stack.pop().args
        limit -= 1
    return not stack


cdef list compound_nodes(roots, dict places):
    """Operands first. `places` gets the place of each by its identity."""
    cdef list nodes = [], stack = list(roots)[::-1]
    while stack:
        spend(1)
        node = stack.pop()
        if node is None:
            node = stack.pop()
            places[id(node)] = len(nodes)
            nodes.append(node)
        elif (operands := <tuple>node.args) and id(node) not in places:
            stack += [node, None, *operands[::-1]]
    return nodes


@cython.final
cdef class Survey:
    cdef list nodes, roots, keep
    cdef Vertex* vertices
    cdef Py_ssize_t size  # nodes, with a leaf for each occurrence

    def __cinit__(self, roots):
        cdef dict places = {}
        cdef Vertex* vertex
        cdef int i, place
        self.nodes, self.keep = compound_nodes(roots, places), []
        self.roots = [places[id(root)] for root in roots if root.args]
        self.vertices = <Vertex*>allocate(self.keep, len(self.nodes), sizeof(Vertex))
        for i, node in enumerate(self.nodes):
            spend(1)
            vertex = &self.vertices[i]
            vertex.smooth = is_smooth(node)
            self.size += 1
            for operand in <tuple>node.args:
                place = places[id(operand)] if <tuple>operand.args else LEAF
                vertex.operands[vertex.arity] = place
                vertex.arity += 1
                if place == LEAF:
                    vertex.smooth &= operand.op == "variable" or not operand.value.is_empty
                    self.size += 1
                else:
                    vertex.smooth &= self.vertices[place].smooth
                    self.vertices[place].readers += 1

    cdef bint has_more_copies(self, Py_ssize_t limit) except -1:
        """Whether a tape for each root would take more nodes than that."""
        cdef int* stack = <int*>allocate(self.keep, len(self.nodes), sizeof(int))
        cdef Vertex* vertex
        cdef int root, i, place, height
        for root in range(len(self.roots)):
            stack[0], height = self.roots[root], 1
            while height:
                height -= 1
                vertex = &self.vertices[stack[height]]
                limit -= 1
                for i in range(vertex.arity):
                    place = vertex.operands[i]
                    if place == LEAF:
                        limit -= 1
                    elif self.vertices[place].visited != root + 1:
                        self.vertices[place].visited, stack[height] = root + 1, place
                        height += 1
            if limit < 0:
                return True
        return False

    cdef int mark_readers(self) except -1:
        cdef Vertex* vertex
        cdef Vertex* operand
        cdef int i, j
        cdef bint is_choice
        for i in range(len(self.roots)):
            vertex = &self.vertices[<int>self.roots[i]]
            vertex.root, vertex.needed = MANY if vertex.root else i + 1, True
            vertex.readers += 1
        for i in reversed(range(len(self.nodes))):
            vertex, is_choice = &self.vertices[i], self.nodes[i].op == "chi"
            for j in range(vertex.arity):
                if vertex.operands[j] != LEAF:
                    operand = &self.vertices[vertex.operands[j]]
                    operand.root = vertex.root if operand.root == 0 or operand.root == vertex.root else MANY
                    operand.needed |= vertex.needed and not (is_choice and j > 0)
                    operand.exposed |= not (vertex.needed or vertex.smooth)
        return 0

    cdef list parts(self):
        """What is left of a node that has several readers is light, so each reader adds little."""
        cdef list parts = []
        cdef Vertex* vertex
        cdef int i, j, lightest = LIGHTEST
        self.mark_readers()
        for i in range(len(self.nodes)):
            vertex = &self.vertices[i]
            vertex.weight = 1
            for j in range(vertex.arity):
                vertex.weight += 1 if vertex.operands[j] == LEAF else self.vertices[vertex.operands[j]].weight
            vertex.weight = min(vertex.weight, lightest + 1)
            if vertex.weight > lightest and vertex.root == MANY and (vertex.readers > 1 or vertex.exposed):
                if vertex.needed or vertex.smooth:
                    parts.append(self.nodes[i])
                    vertex.weight = 1
        return parts


cdef Survey survey_if_many_copies(roots):
    if len(roots) <= LEAST_FACTOR or is_small(roots, FEWEST_COPIES):
        return None
    cdef Survey survey = Survey(roots)
    return survey if survey.has_more_copies(max(FEWEST_COPIES, LEAST_FACTOR * survey.size)) else None


def has_many_copies(roots):
    """Whether a tape for each would take far more than the graph, even if no part can be named."""
    return survey_if_many_copies(roots) is not None


def shared_parts(roots):
    """The nodes that deserve a name, each after those that it holds. There are none unless copies would be many."""
    cdef Survey survey = survey_if_many_copies(roots)
    return [] if survey is None else survey.parts()


def outermost_choices(root):
    """The choices that are within no other. The root is undefined wherever one of them is."""
    cdef list choices = [], stack = [root]
    cdef set seen = set()
    while stack:
        spend(1)
        node = stack.pop()
        if (operands := <tuple>node.args) and (key := id(node)) not in seen:
            seen.add(key)
            if node.op == "chi":
                choices.append(node)
            else:
                stack += operands
    return choices


def with_parts_named(roots, parts, taken):
    """The roots with a new variable for each part, and by the name of each its definition, which uses earlier ones.

    No name is among those `taken`. A root keeps its last operation even if it is a part.
    """
    prefix = "#" * (1 + max([len(name) - len(name.lstrip("#")) for name in taken], default=0))
    cdef dict names = {id(part): f"{prefix}{i}" for i, part in enumerate(parts)}
    cdef dict written = {}, read = {}, definitions = {}
    for node in compound_nodes(roots, {}):
        spend(1)
        key, operands = id(node), <tuple>node.args
        for operand in operands:
            if id(operand) in read:
                node = Expr(node.op, tuple([read.get(id(each), each) for each in operands]), node.value)
                written[key] = read[key] = node
                break
        if key in names:
            definitions[names[key]], read[key] = node, variable(names[key])
    return [written.get(id(root), root) for root in roots], definitions
