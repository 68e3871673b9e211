cdef list opposite_pairs(dict forms)
cdef list implied_equations(dict forms)
cdef object in_whole_numbers(dict form, names, const bint* integral)
