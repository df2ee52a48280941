"""What crosses from one model to another."""

import dataclasses
from collections.abc import Mapping
from typing import Any

# The only attribute of an entity that stands for a plain value, such as a str or a number.
ITEM = "__item__"

# An entity's name, the time of its creation unless that is now, and its attributes.
Parts = tuple[str, float | None, dict[str, Any]]


class Entity(dict[str, Any]):
    """An entity that has arrived: a dict of its attributes, which can be read and set with a dot too.

    `name` is what the trace calls it, and `created` the time when it entered the system. Both go with it
    through the next exit. Attributes of those names hide them.
    """

    _name: str
    _created: float | None

    def __init__(self, name: str, attributes: Mapping[str, Any] | None = None, created: float | None = None) -> None:
        super().__init__(attributes or {})
        vars(self).update(_name=name, _created=created)

    def __getattr__(self, key: str) -> Any:
        if key in self:
            return self[key]
        if key in ("name", "created"):
            return vars(self)[f"_{key}"]
        raise AttributeError(f"the entity has no attribute {key!r}, only {', '.join(self) or 'a name'}")

    def __setattr__(self, key: str, value: Any) -> None:
        self[key] = value

    def __bool__(self) -> bool:
        return True

    def __repr__(self) -> str:
        return f"Entity({self._name!r}, {super().__repr__()})"


def parts_of(item: object, unnamed: str) -> Parts:
    """Takes apart whatever a model calls an entity."""
    if isinstance(item, Entity):
        return item._name, item._created, item
    if isinstance(item, str):
        return item, None, {ITEM: item}
    if isinstance(item, Mapping):
        attributes = dict(item)
    elif dataclasses.is_dataclass(item):
        attributes = {field.name: getattr(item, field.name) for field in dataclasses.fields(item)}
    elif isinstance(item, tuple) and hasattr(item, "_asdict"):
        attributes = item._asdict()
    elif hasattr(item, "__dict__"):
        attributes = {key: value for key, value in vars(item).items() if not key.startswith("_")}
    else:
        attributes = {ITEM: item}
    name = attributes.get("name")
    return name if isinstance(name, str) else unnamed, None, attributes
