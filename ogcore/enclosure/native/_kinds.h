/* The kinds of step in a recorded program. Operands a, b and c are earlier steps, unless a comment names them. */
#ifndef OG_KINDS_H
#define OG_KINDS_H

enum og_kind {
    /* Reals, with the meanings that they have in machine/_lanes.h. */
    OG_CONSTANT,
    OG_LOAD, /* the real b of the pointer argument a; c tells apart what stands there at different times */
    OG_ADD, OG_MUL, OG_DIV, OG_MAX, OG_MIN, OG_NEG, OG_ABS, OG_SELECT,
    OG_RESULT, /* the real b that the call a gave */
    /* Masks. A constant one is an OG_CONSTANT, 0 or 1. */
    OG_LT, OG_LE, OG_EQ, OG_UNORDERED, OG_AND, OG_OR, OG_NOT,
    /* Intervals, for calls and stores. */
    OG_PAIR,
    OG_CALL, /* a kernel on three pairs; `detail` holds the request and the operation */
    /* Effects. */
    OG_STORE, /* the pair a, to the interval c of the pointer argument b */
    OG_GUARD, /* give up if the mask a holds in any lane */
    OG_PLACE  /* place_corners: the side a of the box, b occurrences from the leaf c on, on a tape of `detail` slots */
};

#endif
