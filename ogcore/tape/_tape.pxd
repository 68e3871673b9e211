# A compiled expression. It is immutable and holds no lane type, so every instruction set and thread shares it.
#
# A sweep works on an array of slots: one leaf for each occurrence, the number 1, and one slot for each instruction.
# For  3*x*y - x^2 + 5:
#
#     slot 0, 1   the two occurrences of x       repeated variables come first
#     slot 2      y
#     slot 3      1
#     slot 4      MUL     (3 * slot 0) * slot 2
#     slot 5      SQUARE  slot 1
#     slot 6      SUM     slot 4 - slot 5 + 5 * slot 3       the root

cdef struct Term:
    # A slot times a constant. The slots are read as an array of reals, so swapping the two places negates it.
    int neg_lo_at
    int hi_at
    double lo  # 0 < lo <= hi < inf, except that a CONSTANT keeps its bounds here
    double hi


cdef struct Instruction:
    int op
    int x  # slots of the operands. A SUM adds the terms x to y - 1, and a MUL multiplies `term` by y.
    int y
    int n  # the exponent of a SMALL_POWER; the test slot of a CHI; for a CONSTANT, whether it may not exist
    Term term
    int sign  # for an outer instruction: 1 or -1, the derivative of f by it
    # Hints that save time and change no bit. A tape may leave all of them 0.
    bint unscaled  # every factor of this MUL or SUM is 1
    # For a function of a variable: how many instructions back the same function of it stands. The first cosine
    # counts back to an earlier first sine instead, and likewise the first sine.
    int twin
    int partner    # for the sine or cosine of a variable: the slot of its first cosine or sine


cdef struct Code:
    int variables      # the length of a box
    int used           # how many variables occur
    int repeated       # how many of them grouping can help; they come first
    int* variable      # [used] the place of each in the box
    int* first_leaf    # [used + 1] where the leaves of each start; they run from left to right
    int leaves
    int* leaf_variable  # [leaves] the place in the box

    int length
    int varying        # the instructions before this one depend on no repeated variable
    int outer          # from this one on, they are sums and products that reach the root through + and - alone
    Instruction* instructions
    Term* terms
    int longest_sum
    int slots
    int root
    int outputs        # more than one only on a merged tape
    int* roots         # [outputs] the first is `root`

    int risks          # how many instructions may jump or be undefined
    int* risky
    bint shared        # some slot is read twice
    bint nested        # smaller leaves surely give a smaller result. The elementary functions do not promise that.
    bint branches      # there is a CHI


cdef class Tape:
    cdef Code code
    cdef object expr
    cdef dict places
    cdef Tape merged
    cdef dict parameters   # the number of each, by name
    cdef list settable     # (instruction, number) for each place where a parameter stands
    cdef Tape template     # if `rebound` made this one: the owner of every array but the instructions
    cdef object values     # and the values that it was given

    cdef Tape rebound(self, values)


cdef inline bint corners_suffice(const Code* code) noexcept nogil:
    """Whether the corners of a grouped extension surely lie within the natural one, which then need not be finished."""
    return code.repeated > 0 and code.nested and code.risks == 0


cdef inline int slot_of(const Term* term) noexcept nogil:
    return term.hi_at >> 1
