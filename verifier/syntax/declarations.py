"""What a claim declares about its names. Each field is a key of a claim, and of the top of a file."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, fields
from typing import Any

from verifier.errors import InputError


class Common(str):
    """A declaration at the top of a file. It serves all the claims there, so each may leave it unused."""


@dataclass(frozen=True)
class Declarations:
    """Each field is given as one text, or as several."""

    integers: Any = ()
    define: Any = ()
    random: Any = ()

    def __post_init__(self) -> None:
        for key in DECLARATIONS:
            value = getattr(self, key)
            several = isinstance(value, Iterable) and not isinstance(value, str | dict)
            entries = tuple(value) if several else () if value is None else (value,)
            if key != "integers" and not all(isinstance(entry, str) for entry in entries):
                raise InputError(f"`{key}` must be text, or a list of texts")
            object.__setattr__(self, key, entries)

    @classmethod
    def of(cls, holder: object) -> Declarations:
        """Those of something that has an attribute for each."""
        return cls(**{key: getattr(holder, key) for key in DECLARATIONS})


DECLARATIONS = tuple(field.name for field in fields(Declarations))
