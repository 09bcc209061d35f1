"""Every mix of options on tiny books with routes, against the brute force in routed_shops.py."""

import os
import pickle
import random
from dataclasses import replace

import pytest
import venus
from routed_shops import Order, Step, draw

FIRST, END = map(int, os.environ.get("VENUS_BOOKS", "0..800").split(".."))


def solved(book):
    """`None` if it is refused, for a reason that the brute force confirms."""
    if not all(any(map(book.can_meet, book.teams(row))) for row in book.rows()):
        with pytest.raises(venus.InputError, match="never meet"):
            venus.solve(**book.arguments())
    elif book.best() is None:
        with pytest.raises(venus.InfeasibleError, match=r"cannot all") as caught:
            venus.solve(**book.arguments())
        assert set(caught.value.orders) <= book.orders.keys()
    else:
        return venus.solve(**book.arguments())
    return None


@pytest.mark.parametrize("seeds", range(FIRST, END, 100))
def test_loss_aims_and_times(seeds):
    for seed in range(seeds, seeds + 100):
        if (schedule := solved(book := draw(seed))) is None:
            continue
        best = book.best()
        assert book.check(schedule) == best, seed
        assert (schedule.status, schedule.lower_bound) == ("optimal", float(best[0])), seed
        assert book.check(pickle.loads(pickle.dumps(schedule))) == best
        again = venus.evaluate(
            **book.arguments(), sequence=schedule.sequence, machine=schedule.machine.clip(0)
        )
        assert book.check(again)[0] == best[0] or any(it.needs for it in book.steps), seed


def feasible(seeds, size=4):
    for seed in seeds:
        book = replace(draw(seed, size), then=())
        if all(any(map(book.can_meet, book.teams(row))) for row in book.rows()) and book.best():
            yield book, venus.solve(**book.arguments())


def test_rush_and_explain():
    for book, schedule in feasible(range(200)):
        late = schedule.by_order()
        for id in late["id"][~late["on_time"]]:
            best, rush = book.with_order(id, must=True).best(), schedule.rush(id)
            assert rush.possible == (best is not None)
            if rush.possible:
                assert rush.extra_loss == pytest.approx(best[0] - book.best()[0])
                assert book.check(rush.schedule)[0] == best[0]
        if any(it.penalty or it.must for it in book.orders.values()):
            continue
        table = schedule.explain()
        for id, is_kept, level in zip(
            table["id"], table["on_time"], table["break_even"], strict=True
        ):
            kept = book.with_order(id, must=True, value=0).best()
            others = book.with_order(id, value=0).best()[0]
            assert level == (kept[0] - others if kept else float("inf")), (id, is_kept)


def test_quote_and_earliest_promise():
    for at, (book, schedule) in enumerate(feasible(range(200, 320), 3)):
        new = [Step("new", 1, "Saw", 1.5, family="b"), Step("new", 2, "Mill", 0.5)]
        rows = {"step": [1, 2], "at": ["Saw", "Mill"], "t": [1.5, 0.5], "family": ["b", "a"]}
        order = Order(12, at % 9 + 0.25)
        after = replace(book, steps=book.steps + new, orders=book.orders | {"new": order})
        before, quote = book.best()[0], schedule.quote(order.value, order.deadline, steps=rows)
        assert quote.extra_loss == pytest.approx(max(0, after.best()[0] - before))
        free = after.with_order("new", value=0)
        plans = [(free.figures(*it), free.ends(it[0])["new"]) for it in free.plans()]
        promise = schedule.earliest_promise(steps=rows)
        if book.start:
            promise = (promise.timestamp() - schedule._case.shop.start / 1e6) / 3600
        assert promise == min(end for it, end in plans if it and it["loss"] <= before)


def test_bottlenecks():
    for book, schedule in feasible(range(400, 560)):
        table = schedule.bottlenecks()
        assert list(table["saving"]) == sorted(table["saving"], reverse=True)
        assert table["proven"].all()
        for centre, saving in zip(table["centre"], table["saving"], strict=True):
            if (own := book.centres[centre]) is None or any(it.only for it in book.steps):
                continue
            like = {
                k: it for k, it in next(iter(own.values())).items() if k in ("speed", "calendar")
            }
            more = replace(book, centres=book.centres | {centre: own | {"new": like}})
            assert saving == pytest.approx(book.best()[0] - more.best()[0])


@pytest.mark.parametrize("size", [12, 20, 45])
def test_no_bound_exceeds_a_loss_under_any_order_of_rows_or_seed(size):
    for seed in range(600 // size):
        book, rng, found = draw(seed, size), random.Random(seed), []
        book.steps = [
            replace(step, pin=None, needs=()) if seed % 2 else step for step in book.steps
        ]
        for turn in range(3):
            book = replace(book, steps=rng.sample(book.steps, len(book.steps)))
            try:
                schedule = venus.solve(
                    **book.arguments(), seed=turn, effort=1 if size <= 20 else 0.1
                )
            except venus.InputError:
                continue
            book.check(schedule)
            assert schedule.status == "optimal" or size > 20, seed
            found.append(schedule)
        assert all(a.lower_bound <= b.loss for a in found for b in found), seed
