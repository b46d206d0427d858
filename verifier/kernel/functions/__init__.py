"""One record for each function of the language: all that the kernel takes on trust about it."""

from verifier.kernel.functions import elementary, special
from verifier.kernel.functions.record import Function

FUNCTIONS: dict[str, Function] = {
    record.name: record
    for module in (elementary, special)
    for record in vars(module).values()
    if isinstance(record, Function)
}
