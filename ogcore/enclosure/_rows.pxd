from ogcore.enclosure._methods cimport enclose, scratch_size
