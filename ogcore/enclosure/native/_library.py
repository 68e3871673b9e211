"""From LLVM assembly to code in memory, through llvmlite."""

from functools import cache
from typing import Any

from ogcore.machine._forks import await_at_forks, imported


@cache
def llvm() -> Any:
    try:
        binding = imported("llvmlite.binding")
    except ImportError as error:
        raise ImportError("compile() needs llvmlite: pip install 'ogcore-interval[native]'") from error
    await_at_forks(binding.ffi.lib._lock)  # llvmlite makes every call into LLVM under it
    binding.initialize_native_target()
    binding.initialize_native_asmprinter()
    return binding


def _host() -> Any:
    """A new target machine, since an engine takes over the one that it is given."""
    binding = llvm()
    try:
        features = binding.get_host_cpu_features().flatten()
    except RuntimeError:  # LLVM cannot tell on every system, and then takes those of the processor's name
        features = ""
    target = binding.Target.from_triple(binding.get_process_triple())
    return target.create_target_machine(cpu=binding.get_host_cpu_name(), features=features, opt=1, jit=True)


class Library:
    """The machine code of some functions. It is freed with this object."""

    def __init__(self, assembly: str) -> None:
        binding, machine = llvm(), _host()
        # Only the object code is kept: the module is many times larger, and so is what it leaves in its context.
        with binding.create_context() as context, binding.parse_assembly(assembly, context) as module:
            module.triple, module.data_layout = machine.triple, str(machine.target_data)
            code = machine.emit_object(module)
        self._engine = binding.create_mcjit_compiler(binding.parse_assembly(""), machine)
        self._engine.add_object_file(binding.ObjectFileRef.from_data(code))
        self._engine.finalize_object()

    def address(self, name: str) -> int:
        return int(self._engine.get_function_address(name))
