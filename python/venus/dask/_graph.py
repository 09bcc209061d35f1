"""Task graphs that go over a frame's partitions twice."""

from collections import Counter
from collections.abc import Callable
from functools import partial
from itertools import chain
from typing import Any

import dask.dataframe as dd
import pandas as pd
from dask.task_spec import Task, TaskRef
from dask.tokenize import tokenize

from .._base.messages import wrong_type

_FAN_IN = 8


def checked(frame: Any) -> dd.DataFrame:
    """The frame, with a named index as a column, as in memory."""
    if not isinstance(frame, dd.DataFrame):
        raise wrong_type("frame", "a Dask DataFrame", frame)
    name = frame.index.name
    flat: dd.DataFrame = frame if name is None or name in frame.columns else frame.reset_index()
    return flat


class Graph:
    """Tasks over fixed partitions, which Dask's optimiser can no longer split or join."""

    def __init__(self, frame: dd.DataFrame, *settings: object) -> None:
        frame = frame.optimize()
        self._tasks: dict[Any, Any] = dict(frame.__dask_graph__())
        self._token = tokenize(frame, settings)
        keys = frame.__dask_keys__()
        uses = Counter(
            chain(keys, *(getattr(task, "dependencies", ()) for task in self._tasks.values()))
        )
        # Dask would hold a partition from its first use to its last. So one that can be made from
        # nothing, as by reading a file, is made again inside each task that needs it.
        self.partitions = [self._recipe(key, uses, depth=8) or TaskRef(key) for key in keys]

    def _recipe(self, key: Any, uses: Counter[Any], depth: int) -> Any:
        """The task for `key` with its inputs written in, if it shares no work with any other."""
        node = self._tasks.get(key)
        if not isinstance(node, Task) or uses[key] > 1 or not depth:
            return None
        inputs = {other: self._recipe(other, uses, depth - 1) for other in node.dependencies}
        return node.substitute(inputs) if len(inputs) <= 1 and all(inputs.values()) else None

    def add(self, step: str, work: Callable[..., Any], *inputs: Any) -> TaskRef:
        key = (f"venus-{step}-{self._token}", len(self._tasks))
        self._tasks[key] = Task(key, work, *inputs)
        return TaskRef(key)

    def each(self, step: str, work: Callable[..., Any], *inputs: Any) -> list[TaskRef]:
        """`work(number, partition, *inputs)` for every partition."""
        numbered = enumerate(self.partitions)
        return [self.add(step, partial(work, at), part, *inputs) for at, part in numbered]

    def tree(self, step: str, merge: Callable[..., Any], leaves: list[TaskRef]) -> TaskRef:
        """Merges neighbours, so that their order is kept."""
        while len(leaves) > 1:
            firsts = range(0, len(leaves), _FAN_IN)
            leaves = [self.add(step, merge, *leaves[at : at + _FAN_IN]) for at in firsts]
        return leaves[0]

    def frame(self, parts: list[TaskRef], meta: pd.DataFrame) -> dd.DataFrame:
        keys, divisions = [part.key for part in parts], (None,) * (len(parts) + 1)
        frame: dd.DataFrame = dd.from_graph(self._tasks, meta, divisions, keys, "venus")
        return frame
