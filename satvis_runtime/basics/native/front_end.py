"""Uses Numba only to turn Python into LLVM IR, in a process that runs none of the result.

Numba would link, optimise and assemble each function anew at every level of calls, which is most
of its time. It has no option against that, so its methods are replaced. Should another version not
take to this, the process fails, and `Program` has Numba compile in the usual way.
"""

from typing import Any

from numba.core import codegen, cpu, dispatcher, event, types


def stop_at_ir() -> None:
    def skip(*_: Any, **__: Any) -> int:
        return 1  # where an address is asked for, one that is never called

    def finish(library: Any) -> None:
        library._finalized = True

    wrap_for_c = cpu.CPUContext.create_cfunc_wrapper

    def wrap_entry(context: Any, library: Any, function: Any, *others: Any) -> None:
        if function.qualname.endswith(".entry"):
            wrap_for_c(context, library, function, *others)

    template_for = dispatcher.Dispatcher.get_call_template

    def without_literals(function: Any, kinds: Any, named: Any) -> Any:
        """Or a function is compiled anew for each constant that it is given."""
        return template_for(function, tuple(map(types.unliteral, kinds)), named)

    for owner, name, method in (
        (dispatcher.Dispatcher, "get_call_template", without_literals),
        (codegen.JITCodeLibrary, "finalize", finish),
        (codegen.JITCodeLibrary, "_optimize_functions", skip),
        (codegen.JITCodeLibrary, "get_pointer_to_function", skip),
        (codegen.JITCPUCodegen, "set_env", skip),
        (cpu.CPUContext, "create_cpython_wrapper", skip),
        (cpu.CPUContext, "create_cfunc_wrapper", wrap_entry),
        (event, "broadcast", skip),
    ):
        setattr(owner, name, method)


def linked_once(function: Any) -> Any:
    """One module, with a `cfunc` and all that it calls."""
    libraries = [function._library]
    for library in libraries:
        libraries += [
            one for one in dict.fromkeys(library._linking_libraries) if one not in libraries
        ]
    module = libraries[0]._final_module
    for library in libraries[1:]:
        module.link_in(library._final_module)
    return module
