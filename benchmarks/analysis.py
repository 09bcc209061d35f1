"""Analysis and plots at 10^6 orders"""

import io
import statistics
from collections.abc import Callable
from functools import partial
from typing import Any

import matplotlib.figure
import numpy as np
import venus

from .harness import WORKLOADS, T, agree, header, once, race, ratio, repeated, row, span, workload


def explain(schedule: venus.Schedule, names: list[str]) -> list[np.ndarray]:
    table = schedule.explain()
    return [table[name] for name in names]


def questions(name: str) -> list[str]:
    values, deadlines = workload(name, 10**6)
    solve = partial(venus.solve, {"value": values, "deadline": deadlines}, T)
    times = np.linspace(10, 40, 100)
    sweep = partial(venus.sweep, *solve.args[:1], times)
    quotes = repeated(partial(solve().quote, 9000, int(deadlines[0])), 1000)
    (one, quoted, swept), (_, _, table) = race(solve, quotes, sweep, rounds=9)
    agree(table["loss"][7], venus.solve(*solve.args[:1], times[7]).loss)
    cells = [span(one)]
    for names in (["on_time", "break_even"], solve().explain().columns):
        seconds = statistics.median(once(partial(explain, solve(), names))[0] for _ in range(15))
        cells.append(ratio(seconds, one))
    return [*cells, f"{span(quoted / 1000)} (1/{one / quoted * 1000:,.0f})", ratio(swept, one)]


def draw(plot: Callable[..., Any], schedule: venus.Schedule) -> None:
    figure = matplotlib.figure.Figure(figsize=(10, 5), layout="constrained")
    plot(schedule, ax=figure.subplots())
    figure.savefig(io.BytesIO(), format="png")


def run() -> None:
    header(
        "in solves",
        "solve",
        "`explain`",
        "with every column as an array",
        "`quote`",
        "100-point `sweep`",
    )
    for name in WORKLOADS[:2]:
        row(name, *questions(name))

    header("to a PNG", "`gantt`", "`load`", "`orders`", "HTML at 10^7")
    for name in WORKLOADS[:2]:
        schedule = venus.solve(venus.Orders(*workload(name, 10**6)), T)
        plots = venus.plot.gantt, venus.plot.load, venus.plot.orders
        seconds = [once(partial(draw, plot, schedule))[0] for plot in plots]
        large = venus.solve(venus.Orders(*workload(name, 10**7)), T)
        row(name, *map(span, seconds), span(once(large._repr_html_)[0]))
