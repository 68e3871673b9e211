from ogcore._methods cimport enclose, scratch_size
