"""One record for each function of the language: all that the kernel takes on trust about it."""

from verifier.kernel.functions import bessel, elementary, gammas, inverses, special
from verifier.kernel.functions.record import Function

FUNCTIONS: dict[str, Function] = {
    record.name: record
    for module in (elementary, special, gammas, bessel, inverses)
    for record in vars(module).values()
    if isinstance(record, Function)
}
