"""The hook through which results pickle. `venus._stored` fills it in."""

from functools import singledispatch
from typing import Any


@singledispatch
def stored_form(item: object) -> Any:
    raise TypeError(f"a {type(item).__name__} cannot be pickled")
