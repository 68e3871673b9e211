from ogcore._interval cimport *
from ogcore.operations._opcodes cimport *
from ogcore.operations._operations cimport divide_within, project_first, project_power, project_second
