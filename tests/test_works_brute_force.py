"""Tiny books with every option drawn at random, against a brute force."""

import pickle

import numpy as np
import pytest
import venus
from works_oracle import FEATURES, Works

pytestmark = pytest.mark.filterwarnings(
    "ignore:.*(cannot keep `latest`|was running|outranks|does not hold)"
)


def same_times(a, b):
    return (a.start_times == b.start_times).all() and (a.finish_times == b.finish_times).all()


def assert_best(works, folder=None):
    best, options = works.best(), works.options()
    if best is None:
        with pytest.raises(venus.InfeasibleError):
            venus.solve(**options)
        return
    plan = venus.solve(**options)
    assert (plan.loss, plan.status) == (pytest.approx(float(best[1])), "optimal")
    assert same_times(plan, pickle.loads(pickle.dumps(plan)))
    given = plan
    if folder:
        plan.write(given := folder / "plan.csv")
    again = venus.evaluate(sequence=given, **options)
    assert again.loss == plan.loss
    assert same_times(plan, again)


@pytest.mark.parametrize("feature", FEATURES)
def test_each_option_alone(feature):
    for seed in range(12):
        assert_best(Works(seed, features=[feature]))


@pytest.mark.parametrize("first", range(0, 300, 20))
def test_options_together(first, tmp_path):
    for seed in range(first, first + 20):
        assert_best(Works(seed), tmp_path if seed % 2 else None)


@pytest.mark.parametrize("seed", [1577, 1714, 1969])
def test_a_setter_may_serve_others_while_a_pinned_step_waits_for_its_time(seed):
    assert_best(Works(seed, features=Works(seed).has | {"pin"}))


@pytest.mark.parametrize("seed", range(40))
def test_the_floor_keeps_every_rule_and_the_bound(seed):
    works = Works(seed)
    if (best := works.best()) is None:
        return
    plan = venus.solve(**works.options(), spread=0.25, effort=0.1)
    assert plan.lower_bound <= float(best[1]) + 1e-9
    assert "latest" in works.has or plan.loss >= float(best[1]) - 1e-9
    steady = plan.risk(0, runs=2)
    assert steady["expected_loss"] == pytest.approx(plan.by_order()["loss"])
    assert (steady["finish_50"] == plan.by_order()["finish"]).all()


@pytest.mark.parametrize("seed", range(60))
@pytest.mark.filterwarnings("ignore:every deadline is before")
def test_planning_again_three_times_with_no_news_loses_no_more(seed, tmp_path):
    has = Works(seed).has - {"running", "stock", "latest"}
    # A set-up that was finished two plans ago is made again.
    has -= {"hours", "furnace"} if has & {"setup", "setters"} else set()
    # Once a step has begun, its wait counts from the start of the new plan at the soonest.
    works = Works(seed, features=has - {"wait"} if "ahead" in has else has or ["wait"])
    if works.best() is None:
        return
    options = works.options()
    plan = first = venus.solve(**options)
    finishes = plan.finish_times.copy()
    for tick in 2, 5, 7:
        now = np.datetime64(works.date(tick), "us")
        is_done, previous = finishes <= now, plan
        if seed % 2:
            plan.write(previous := tmp_path / "plan.xlsx")
        done = np.where(is_done, finishes, np.datetime64("NaT"))
        plan = venus.solve(
            **options | {"start": now}, done=done, previous=previous, freeze=works.span(2)
        )
        finishes = np.where(is_done, finishes, plan.finish_times)
        ids = np.array(options["orders"]["id"])
        assert plan.loss <= first.losses[np.isin(ids, ids[~is_done])].sum() + 1e-9
