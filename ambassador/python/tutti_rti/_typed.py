"""Dataclasses and enumerations that stand for the classes and datatypes of a FOM."""

import dataclasses
import functools
from collections import defaultdict
from collections.abc import Callable
from typing import Any, NamedTuple, TypeVar

from tutti_rti.exceptions import CouldNotDecode

T = TypeVar("T")


class Description(NamedTuple):
    name: str
    # The FOM's name for each field.
    members: dict[str, str]


# By module, and then by the FOM's name.
_types: defaultdict[str, dict[str, type]] = defaultdict(dict)


def fom_type(name: str, /, **members: str) -> Callable[[type[T]], type[T]]:
    """Says which class or datatype of the FOM a dataclass or a `StrEnum` stands for.

    Each keyword gives the FOM's name for a field that is called otherwise in Python.
    """

    def describe(cls: type[T]) -> type[T]:
        fields = [field.name for field in dataclasses.fields(cls)] if dataclasses.is_dataclass(cls) else []
        if strays := members.keys() - fields:
            raise TypeError(f"{cls.__name__} has no field {min(strays)}; @fom_type goes above @dataclass")
        inherited = getattr(cls, "__fom__", Description(name, {})).members
        cls.__fom__ = Description(name, {field: field for field in fields} | inherited | members)  # type: ignore[attr-defined]
        _types[cls.__module__][name] = cls
        return cls

    return describe


def description(cls: object) -> Description:
    found = getattr(cls, "__fom__", None)
    if not isinstance(found, Description):
        raise TypeError(f"expected a class's name, or a dataclass with @fom_type, not {cls!r}")
    return found


def members_of(value: object) -> dict[str, object]:
    """The fields that are present, under the FOM's names."""
    members = description(value).members.items()
    return {name: present for field, name in members if (present := getattr(value, field)) is not None}


def instance_of(cls: type[T], values: dict[str, Any]) -> T:
    name, members = description(cls)
    try:
        return cls(**{field: values[member] for field, member in members.items() if member in values})
    except TypeError as error:
        raise CouldNotDecode(f"{name} came with only {', '.join(values) or 'its name'}: {error}") from None


@functools.cache
def builder(module: str) -> Callable[[str, Any], object]:
    """Turns plain values into the types of a module, where it has one for their datatype."""

    def build(datatype: str, plain: Any) -> object:
        cls = _types[module].get(datatype)
        if cls is None:
            return plain
        return instance_of(cls, plain) if isinstance(plain, dict) else cls(plain)

    return build
