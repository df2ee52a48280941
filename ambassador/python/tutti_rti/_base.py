"""What the generated classes stand on."""

import functools
import re
from collections.abc import Callable
from typing import TYPE_CHECKING

from tutti_rti import _native

if TYPE_CHECKING:
    from tutti_rti.callbacks import Callback


class Services:
    _native: _native.Ambassador

    def _call(self, form: int, wait: bool, *arguments: object) -> object:
        return self._native.call(form, wait, arguments)


@functools.cache
def _method_name(class_name: str) -> str:
    return re.sub(r"(?<=[a-z])(?=[A-Z])", "_", class_name).lower()


class Dispatcher:
    def callback(self, callback: "Callback") -> None:
        """Gets every callback, and passes it to its method."""
        method: Callable[..., None] = getattr(self, _method_name(type(callback).__name__))
        method(*vars(callback).values())
