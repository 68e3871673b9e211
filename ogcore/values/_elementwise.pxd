from ogcore.operations._operations cimport *
