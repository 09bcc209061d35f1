"""Solve Dask frames on a cluster. The results are lazy frames with the columns of `to_pandas()`."""

from .._base.messages import optional as _optional

_optional("dask.dataframe", "venus.dask")

from ._groups import solve_groups  # noqa: E402
from ._solve import solve  # noqa: E402

__all__ = ["solve", "solve_groups"]
