"""Names for what the public functions take."""

import datetime as dt
import os
from collections.abc import Iterable, Mapping
from typing import Any, Literal, TypeAlias

import numpy as np
from numpy.typing import NDArray

Array: TypeAlias = NDArray[Any]
Amount: TypeAlias = int | float
Library: TypeAlias = Literal["pandas", "polars", "pyarrow"]
Path: TypeAlias = str | os.PathLike[str]
Start: TypeAlias = str | dt.date | np.datetime64 | None
DueTime: TypeAlias = str | dt.time | dt.timedelta | None
Machines: TypeAlias = int | Iterable[Any] | Mapping[Any, Any]
# These span several optional libraries, whose types cannot be named here.
OrdersLike: TypeAlias = Any
Duration: TypeAlias = Any
PerOrder: TypeAlias = Any
