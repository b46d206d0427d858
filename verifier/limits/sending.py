"""Packs a task for a worker that shares no memory with this process.

Installed code travels by name. The user's own travels by value, so a worker runs no script or claim file
again, and gets what a notebook defined last. A theorem never travels: the worker proves its own.
"""

import io
import marshal
import os
import sys
import threading
from contextlib import ExitStack, suppress
from functools import cache, cached_property, lru_cache
from operator import getitem
from pathlib import Path
from pkgutil import resolve_name
from types import CodeType, FunctionType, ModuleType
from typing import Any

import cloudpickle

from verifier.errors import InputError
from verifier.kernel.terms import Term, subterms
from verifier.kernel.theorem import Theorem
from verifier.limits.serving import Each

_registering = threading.Lock()  # cloudpickle has one list, for all threads, of modules to send by value


def packed(task: object) -> bytes:
    """Two pickles: the task, and the names in its functions' reach, which a failed proof's advice offers."""
    modules = {name: m for name, m in sys.modules.copy().items() if isinstance(m, ModuleType)}
    users = _users_own(modules)
    ours = {
        id(value): f"{name}:{key}"
        for name, module in modules.items()
        if name.startswith(("verifier.", "claims.")) and module not in users  # what we install
        for key, value in vars(module).copy().items()
    }
    with _registering, ExitStack() as registered:
        for module in users:
            if module.__name__ not in cloudpickle.list_registry_pickle_by_value():
                cloudpickle.register_pickle_by_value(module)
                registered.callback(cloudpickle.unregister_pickle_by_value, module)
        with suppress(InputError):
            return _Packer(ours).with_names(task)
        return _Packer(ours, sifting=True).with_names(task)


class _Packer(cloudpickle.Pickler):
    def __init__(self, ours: dict[int, str], sifting: bool = False) -> None:
        self._data, self._ours, self._sifting = io.BytesIO(), ours, sifting
        self._terms: set[Term] = set()
        self._functions: dict[int, FunctionType] = {}  # one from each of the user's modules
        super().__init__(self._data)

    def with_names(self, task: object) -> bytes:
        self.add(task)
        names = Each(
            (function, name, value)
            for function in self._functions.values()
            for name, value in function.__globals__.copy().items()
            if type(value).__module__.startswith("verifier.")
        )
        self.add(names)
        return self._data.getvalue()

    def add(self, value: object) -> None:
        try:
            self.dump(value)
        except Exception as error:
            advice = "Make that object inside the function that uses it"
            raise InputError(f"it cannot be sent to a worker process: {error}. {advice}") from None

    def reducer_override(self, value: Any) -> Any:
        kind = type(value)
        if isinstance(value, type | FunctionType | ModuleType):
            reduced = super().reducer_override(value)
            if isinstance(value, FunctionType) and reduced is not NotImplemented:
                self._functions[id(value.__globals__)] = value
            return reduced
        if kind is CodeType:  # cloudpickle drops its file's name, which messages and fingerprints need
            return marshal.loads, (marshal.dumps(value),)
        if kind is Term:
            if value in self._terms:
                return NotImplemented
            self._terms.update(parts := subterms(value))
            return getitem, (parts, -1)  # children first, so that a deep term needs no deep recursion
        if id(value) in self._ours:  # a lemma of the library stays one object, and is proved once
            return resolve_name, (self._ours[id(value)],)
        if kind is Theorem:
            raise TypeError("it holds a theorem, which only the worker's own kernel may make")
        if kind is Each and self._sifting:
            return list, (list(map(self._sifted, value)),)
        if kind is type(_holds_packages):  # under `functools.cache`, which pickles by name alone
            return _cached, (value.__wrapped__, value.cache_parameters())
        if kind.__module__.startswith("verifier.") and (known := _remembered(kind)):  # as a lemma's theorem
            return object.__new__, (kind,), {k: v for k, v in vars(value).items() if k not in known}
        return NotImplemented

    def _sifted(self, item: object) -> object:
        try:
            _Packer(self._ours).add(item)
        except InputError as error:
            return error
        return item


def _remembered(kind: type) -> set[str]:
    return {name for name, member in vars(kind).items() if isinstance(member, cached_property)}


def _cached(function: Any, parameters: dict[str, Any]) -> Any:
    return lru_cache(**parameters)(function)


def _users_own(modules: dict[str, ModuleType]) -> list[ModuleType]:
    libraries = [
        os.path.dirname(os.__file__),
        str(Path(__file__).parents[1]),
        *filter(_holds_packages, sys.path),
    ]
    installed = tuple(os.path.join(os.path.abspath(folder), "") for folder in libraries)
    files = {
        m: str(vars(m).get("__file__")) for name, m in modules.items() if vars(m).get("__name__") == name
    }
    return [m for m, file in files.items() if file.endswith(".py") and not file.startswith(installed)]


@cache
def _holds_packages(folder: str) -> bool:
    return any(Path(folder).glob("*.dist-info"))
