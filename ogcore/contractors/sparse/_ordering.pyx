# An order of elimination that makes little fill, by approximate minimum degree, and the pattern of its factors.
#
# A node is a column with its matched row, and two nodes are linked if the matrix has an entry between them either way.
# Eliminating a node links all its neighbours. That clique is stored once, as a column of L, and its members link to the
# eliminated node in place of each other, so no list of links ever grows.

from libc.math cimport sqrt
from libc.stdlib cimport free, realloc

from ogcore.contractors._context cimport out_of_time
from ogcore.contractors.sparse._pool cimport drain, take, take_ints

# Beyond these, factors would take over a gigabyte, or minutes.
cdef double MOST_FILL = 1.5e7
cdef double MOST_PRODUCTS = 3e10

cdef enum State:
    WAITING
    HUB       # linked to so many that it goes last, and its own links are not kept up
    CLIQUE    # eliminated
    ABSORBED  # eliminated, and its clique is part of a later one


cdef struct Node:
    State state
    int first     # where its links start
    int links
    int degree    # WAITING: a bound on its neighbours. CLIQUE: its members, hubs aside
    int outside   # CLIQUE: those of them that are not in the newest clique
    int mark      # the step that last met it, from 1
    int place     # in the order
    int previous  # in a ring with the nodes of its degree, whose head is node n + degree
    int next


cdef struct Graph:
    int n
    Node* nodes    # [2n + 1]
    int* links
    int* members   # the cliques, in order
    size_t room    # for members
    int* start     # [n + 1] where each starts
    int least      # no degree is lower


cdef inline void enlist(Graph* graph, int i) noexcept nogil:
    """At the back, so that a chain is eliminated from both ends in turn."""
    cdef Node* nodes = graph.nodes
    cdef int head = graph.n + nodes[i].degree
    nodes[i].previous, nodes[i].next = nodes[head].previous, head
    nodes[nodes[head].previous].next = i
    nodes[head].previous = i
    graph.least = min(graph.least, nodes[i].degree)


cdef inline void delist(Node* nodes, int i) noexcept nogil:
    nodes[nodes[i].previous].next = nodes[i].next
    nodes[nodes[i].next].previous = nodes[i].previous


cdef void link_nodes(Graph* graph, const Matrix* matrix, const int* row_of) noexcept nogil:
    cdef Node* nodes = graph.nodes
    cdef int i, j, at, kept, total = 0
    for i in range(graph.n):
        for at in range(matrix.start[row_of[i]], matrix.start[row_of[i] + 1]):
            nodes[i].degree += 1
            nodes[matrix.column[at]].degree += 1
    for i in range(graph.n):
        nodes[i].first = total
        total += nodes[i].degree
    for i in range(graph.n):
        for at in range(matrix.start[row_of[i]], matrix.start[row_of[i] + 1]):
            j = matrix.column[at]
            if j != i:
                graph.links[nodes[i].first + nodes[i].links] = j
                graph.links[nodes[j].first + nodes[j].links] = i
                nodes[i].links += 1
                nodes[j].links += 1
    for i in range(graph.n):  # drop repeats, with marks that no step will use
        kept = 0
        for at in range(nodes[i].first, nodes[i].first + nodes[i].links):
            j = graph.links[at]
            if nodes[j].mark != -1 - i:
                nodes[j].mark, graph.links[nodes[i].first + kept] = -1 - i, j
                kept += 1
        nodes[i].links = nodes[i].degree = kept


cdef bint make_room(Graph* graph, size_t used) noexcept nogil:
    """For one more clique."""
    cdef void* grown
    if used + graph.n > graph.room:
        graph.room = 2 * (used + graph.n)
        grown = realloc(graph.members, graph.room * sizeof(int))
        if grown == NULL:
            return False
        graph.members = <int*>grown
    return True


cdef inline void admit(Graph* graph, int i, int step) noexcept nogil:
    if graph.nodes[i].mark != step + 1:
        graph.nodes[i].mark = step + 1
        graph.members[graph.start[step + 1]] = i
        graph.start[step + 1] += 1


cdef void form_clique(Graph* graph, int pivot, int step) noexcept nogil:
    """Of the pivot's neighbours, and the members of its cliques."""
    cdef Node* nodes = graph.nodes
    cdef int at, member, j
    graph.start[step + 1] = graph.start[step]
    nodes[pivot].mark, nodes[pivot].place = step + 1, step
    for at in range(nodes[pivot].first, nodes[pivot].first + nodes[pivot].links):
        j = graph.links[at]
        if nodes[j].state == CLIQUE:
            nodes[j].state = ABSORBED
            for member in range(graph.start[nodes[j].place], graph.start[nodes[j].place + 1]):
                admit(graph, graph.members[member], step)
        else:
            admit(graph, j, step)
    nodes[pivot].state = ABSORBED  # until the old links to it are gone


cdef void update_members(Graph* graph, int pivot, int step, Context* context) noexcept nogil:
    """Each member of the new clique drops the links that the clique stands for, and gets a new degree."""
    cdef Node* nodes = graph.nodes
    cdef Node* node
    cdef Node* other
    cdef long long degree
    cdef int member, at, kept, size = 0
    for member in range(graph.start[step], graph.start[step + 1]):
        node = &nodes[graph.members[member]]
        if node.state == WAITING:
            size += 1
            context.work += 4 + node.links
            for at in range(node.first, node.first + node.links):
                other = &nodes[graph.links[at]]
                if other.state == CLIQUE:
                    other.outside = (other.outside if other.mark == step + 1 else other.degree) - 1
                    other.mark = step + 1
    for member in range(graph.start[step], graph.start[step + 1]):
        node = &nodes[graph.members[member]]
        if node.state == WAITING:
            kept, degree = 0, size - 1
            for at in range(node.first, node.first + node.links):
                other = &nodes[graph.links[at]]
                if other.state == CLIQUE or (other.state != ABSORBED and other.mark != step + 1):
                    degree += other.outside if other.state == CLIQUE else 1
                    graph.links[node.first + kept] = graph.links[at]
                    kept += 1
            graph.links[node.first + kept], node.links = pivot, kept + 1
            node.degree = min(degree, node.degree + size - 1, graph.n - step - 1)
            delist(nodes, graph.members[member])
            enlist(graph, graph.members[member])
    nodes[pivot].state, nodes[pivot].degree = CLIQUE, size


cdef bint choose_order(Graph* graph, Pattern* pattern, double most_fill, Context* context) noexcept nogil:
    cdef Node* nodes = graph.nodes
    cdef int i, step, pivot, n = graph.n, ordinary = n
    cdef double size, many_links = 16.0 + 4.0 * sqrt(n)
    for i in range(n, 2 * n + 1):
        nodes[i].previous = nodes[i].next = i
    for i in range(n):
        if nodes[i].degree > many_links:
            ordinary -= 1
            nodes[i].state, nodes[i].place, pattern.column[ordinary] = HUB, ordinary, i
        else:
            enlist(graph, i)
    for step in range(n):
        if not make_room(graph, graph.start[step]):
            return False
        if step < ordinary:
            while nodes[n + graph.least].next == n + graph.least:
                graph.least += 1
            pivot = pattern.column[step] = nodes[n + graph.least].next
            delist(nodes, pivot)
            form_clique(graph, pivot, step)
            update_members(graph, pivot, step, context)
        else:
            graph.start[step + 1] = graph.start[step]
            for i in range(step + 1, n):
                admit(graph, pattern.column[i], step)
        size = graph.start[step + 1] - graph.start[step]
        pattern.products += size * size
        if graph.start[step + 1] > most_fill or pattern.products > MOST_PRODUCTS or out_of_time(context):
            return False
    return True


cdef bint list_entries(const Graph* graph, Pattern* pattern, int* cursor, Context* context) noexcept nogil:
    """Transposing twice sorts each column."""
    cdef int j, k, at, n = graph.n
    for at in range(pattern.fill):
        pattern.left_start[graph.nodes[graph.members[at]].place + 1] += 1
    for k in range(n):
        cursor[k] = pattern.left_start[k]
        pattern.left_start[k + 1] += pattern.left_start[k]
    for j in range(n):
        for at in range(pattern.start[j], pattern.start[j + 1]):
            k = graph.nodes[graph.members[at]].place
            pattern.left[cursor[k]] = j
            cursor[k] += 1
    for j in range(n):
        cursor[j] = pattern.start[j]
    for k in range(n):
        context.work += 2 * (pattern.left_start[k + 1] - pattern.left_start[k])
        if out_of_time(context):
            return False
        for at in range(pattern.left_start[k], pattern.left_start[k + 1]):
            j = pattern.left[at]
            pattern.below[cursor[j]], pattern.left_at[at] = k, cursor[j]
            cursor[j] += 1
    return True


cdef int place_in_column(const Pattern* pattern, int column, int row) noexcept nogil:
    cdef int low = pattern.start[column], high = pattern.start[column + 1] - 1, middle
    while low < high:
        middle = low + (high - low) // 2
        if pattern.below[middle] < row:
            low = middle + 1
        else:
            high = middle
    return low


cdef void list_slots(const Graph* graph, const Matrix* matrix, const int* row_of, Pattern* pattern) noexcept nogil:
    cdef int i, j, at
    for i in range(graph.n):
        pattern.row[i] = row_of[pattern.column[i]]
        for at in range(matrix.start[pattern.row[i]], matrix.start[pattern.row[i] + 1]):
            j = graph.nodes[matrix.column[at]].place
            if i == j:
                pattern.slot[at] = i
            elif i > j:
                pattern.slot[at] = graph.n + place_in_column(pattern, j, i)
            else:
                pattern.slot[at] = graph.n + pattern.fill + place_in_column(pattern, i, j)


cdef bint find_pattern(
    const Matrix* matrix, const int* row_of, Pattern* pattern, Pool* pool, Context* context
) noexcept nogil:
    """With the rows `row_of` on the diagonal. False if the factors would be too large. The arrays come from `pool`."""
    cdef Pool own = Pool(NULL, False)
    cdef size_t n = matrix.n, entries = matrix.start[n]
    pattern.n, pattern.products = n, 0.0
    pattern.row, pattern.column, pattern.slot = take_ints(pool, n), take_ints(pool, n), take_ints(pool, entries)
    pattern.start, pattern.left_start = take_ints(pool, n + 1), take_ints(pool, n + 1)
    cdef Graph graph = Graph(
        n, <Node*>take(&own, 2 * n + 1, sizeof(Node)), take_ints(&own, 2 * entries), NULL, 0, pattern.start, 0
    )
    cdef int* cursor = take_ints(&own, n)
    cdef bint found = not own.failed and not pool.failed
    if found:
        link_nodes(&graph, matrix, row_of)
        context.work += 4 * entries
        found = choose_order(&graph, pattern, min(MOST_FILL + 2.0 * entries, 5e8), context)
    if found:
        pattern.fill = pattern.start[n]
        pattern.below, pattern.left = take_ints(pool, pattern.fill), take_ints(pool, pattern.fill)
        pattern.left_at = take_ints(pool, pattern.fill)
        found = not pool.failed and list_entries(&graph, pattern, cursor, context)
    if found:
        list_slots(&graph, matrix, row_of, pattern)
    free(graph.members)
    drain(&own)
    return found
