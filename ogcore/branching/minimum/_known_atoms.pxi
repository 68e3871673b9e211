# The planted points of the known-solution mode, lifted to the atoms of a goal.


cdef void lift_points(Known* known, Goal goal, Ranges spare) noexcept nogil:
    """Give each point the values of all the atoms, and check what the lifting claims of them."""
    cdef const Atom* atom
    cdef ival* values = spare.of
    cdef ival allowed
    cdef int k, i, objective = goal.graph.objective, minorant = goal.graph.minorant
    evaluate_objective(known, goal.objective, False)
    begin_box(known, goal.domain)
    for k in range(known.count):
        memcpy(values, known.points + <size_t>k * known.width, goal.variables * sizeof(ival))
        for i in range(goal.variables, known.width):
            values[i] = spare.image(&goal.graph.atoms[i])
        memcpy(known.points + <size_t>k * known.width, values, known.width * sizeof(ival))
        if not is_held(known, k):
            continue
        for i in range(known.width):
            atom = &goal.graph.atoms[i]
            allowed = integers_in(intersect(atom.allowed, values[i])) if atom.integral else atom.allowed
            assert_meets(known, "identity" if atom.derived else "atom", k, i, values[i], allowed)
        assert_meets(known, "lifted objective", k, objective, values[objective], known.values[k])
        if minorant >= 0:
            assert_meets(known, "minorant", k, minorant, values[minorant], pair(INFINITY, upper(known.values[k])))


cdef void check_monotonicity(Known* known, Goal goal, const ival* box, Finding finding) noexcept nogil:
    """A point may be given up for one on a face that is as good, and for a better one unless it is optimal."""
    cdef int i
    assert_dominated(known, "dominated box", finding == DOMINATED)
    if finding == DOMINATED:
        known.held = 0
    elif finding != NOTHING:
        assert_face(known, "objective on a face", goal.objective, box, False, NULL)
        for i in range(0 if goal.parts else goal.count):  # a point has no sides for shared parts
            assert_face(known, "constraint on a face", goal.conditions[i].code, box, False, &goal.conditions[i].target)
        known.held &= points_in(known, box)
