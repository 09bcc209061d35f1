"""A second aim (workshop books with changeovers, seed 1)"""

from .books import workshop
from .harness import header, race, ratio, row, span, with_venus, workload
from .searches import money, solve

FIGURES = {"soonest": "lateness", "changeovers": "changeover_time", "finish": "makespan"}


def run() -> None:
    header("orders", "load", "time", "loss", *FIGURES)
    for orders, machines in (150, 3), (1000, 8):
        for load in 0.6, 0.9, 1.1:
            book = workshop("changeovers", orders, machines, 1, load)
            seconds, plain = solve(book)
            cells = []
            for aim, figure in FIGURES.items():
                taken, aimed = solve(book, then=aim)
                if aimed.loss > plain.loss:
                    raise SystemExit(f"{aim} raises the loss from {plain.loss} to {aimed.loss}")
                before, after = (getattr(it, figure) for it in (plain, aimed))
                cells.append(f"{before:,.0f} to {after:,.1f} h, {span(taken)}")
            row(f"{orders:,}", load, span(seconds), money(plain.loss), *cells)
    header("10^6 equal orders", "plain", '`then="soonest"`', "time over plain")
    for name in "few slots", "half late":
        columns = workload(name, 10**6)
        (plain, aimed), _ = race(
            *(
                lambda it=it, columns=columns: with_venus(*columns, then=it)
                for it in (None, "soonest")
            )
        )
        row(name, span(plain), span(aimed), ratio(aimed, plain))
