"""Real shops against general tools (seed 1, 4 machines)"""

from . import models
from .books import KINDS, book
from .harness import header, row
from .searches import ask, money, solve

CAP = 60
PEERS = {"CP-SAT": models.cp_sat, "PyJobShop": models.job_shop, "PyVRP": models.vehicles}


def run() -> None:
    header("kind", "orders", "Venus, 1 s", "its bound", *(f"{name}, {CAP} s" for name in PEERS))
    for kind in KINDS:
        for orders in (100, 1000):
            given = book(kind, orders, 4, 1)
            _, ours = solve(given, time_limit=1, effort=None)
            # The other two cannot cap a penalty at the order's value.
            peers = [models.cp_sat] if "penalty" in given else PEERS.values()
            losses = [money(ask(peer, given, CAP, ours)[1].loss) for peer in peers]
            losses += [""] * (len(PEERS) - len(losses))
            row(kind, f"{orders:,}", money(ours.loss), money(ours.lower_bound), *losses)
