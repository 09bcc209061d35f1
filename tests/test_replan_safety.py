"""An earlier plan is matched to the right orders and machines, whatever it has been through."""

import datetime as dt
import pickle

import pandas as pd
import pytest
import venus

HEAD = "id,value,deadline,machine,start,finish,on_time\n"


def at(time, day=2):
    return f"2026-03-0{day} {time}"


def starts(plan):
    return [str(time)[11:16] for time in plan.start_times]


@pytest.fixture(params=[None, "csv", "xlsx", "json", "parquet"])
def kept(request, tmp_path):
    """Passes a plan through each format."""

    def keep(plan):
        if request.param is None:
            return pickle.loads(pickle.dumps(plan))
        plan.write(path := tmp_path / f"plan.{request.param}")
        return path

    return keep


def test_a_number_that_names_no_machine_is_gone(kept):
    book = [(100, at("14:00")), (200, at("14:00"))]
    first = venus.evaluate(
        book, 6, [0, 1], machine=[1, 3], start=at("08:00"), machines={1: 1, 3: 1}
    )
    with pytest.warns(UserWarning, match="order 1 was running, but its machine is gone"):
        plan = venus.solve(book, 6, start=at("10:00"), machines={2: 1, 3: 1}, previous=kept(first))
    assert (plan.loss, plan.machine.tolist()) == (100, [0, 1])


def test_orders_that_run_at_once_are_refused(saved):
    rows = "".join(f"{id},1,{at('14:00')},0,{at('08:00')},{at('14:00')},true\n" for id in (1, 2))
    with pytest.raises(venus.InputError, match="lines 2, 3: orders 1 and 2 are both running"):
        venus.solve([(1, at("14:00"))] * 2, 6, start=at("10:00"), previous=saved(HEAD + rows))


def test_the_evaluator_refuses_an_overlap():
    case = venus.solve([(1, 9)] * 2, 2)._case
    turns = [(row, 0, True, (-1, 10**9), [], -1, None) for row in (0, 1)]
    case = case.with_terms(type(case.terms)(previous=(turns, [])))
    with pytest.raises(venus._core.RowError, match="run at once"):
        case.core.solve(venus._core.Settings(1, 1, 0, 0, ()), None)


@pytest.mark.parametrize("header", ["Work Order", "Job No", "job_id", "WO#", "Auftragsnummer"])
def test_orders_match_by_their_number_under_any_usual_header(header, kept):
    book = pd.DataFrame({header: ["J1", "J2", "J3"], "value": [1, 2, 3], "due": [at("20:00")] * 3})
    first = venus.evaluate(book, 3, range(3), start=at("08:00"))
    plan = venus.solve(book[1:], 3, start=at("12:00"), previous=(previous := kept(first)))
    assert starts(plan) == ["11:00", "14:00"]
    changes = plan.changes(previous)
    assert (changes["id"].tolist(), changes["change"].tolist()) == (["J1"], ["removed"])


def test_a_poor_match_gets_a_warning():
    first = venus.solve(venus.Orders([1, 2, 3], [7, 8, 9], [*"abc"]), 1)
    with pytest.warns(UserWarning, match="only 0 of the 3 orders.*`id`"):
        venus.solve(venus.Orders([1, 2, 3], [7, 8, 9], [*"xyz"]), 1, previous=first)
    with pytest.warns(UserWarning, match="by row number.*`id`"):
        venus.solve([(2, 8), (3, 9)], 1, previous=venus.solve([(1, 7), (2, 8), (3, 9)], 1))


IDS = [
    ("0004711", "4711"),
    ("100.001", "100001"),
    (100.001, "100,001"),
    ("1.10", "1,1"),
    (dt.date(2026, 3, 4), "04.03.2026"),
    ("2026-03-04", "3/4/2026"),
    ("TRUE", "WAHR"),
    ("12E3", "1,20E+04"),
]


@pytest.mark.parametrize(("id", "resaved"), IDS)
def test_an_id_survives_each_format(id, resaved, kept):
    book = {"id": [id], "value": [1.5], "due": [at("12:00")]}
    first = venus.solve(book, 4, start=at("08:00"))
    assert venus.solve(book, 4, start=at("10:00"), previous=kept(first)).loss == 0


@pytest.mark.parametrize(("id", "resaved"), IDS)
@pytest.mark.parametrize("day", ["02.03.2026", "3/2/2026", "2/3/2026"])
def test_a_plan_survives_a_spreadsheet(id, resaved, day, saved):
    row = f"{resaved};1,125;{day} 12:00;0;{day} 8:00;{day} 12:00;VRAI\n"
    previous = saved("Plan for Monday\n" + HEAD.replace(",", ";").title() + row)
    book = {"id": [id], "value": [1.125], "due": [at("12:00")]}
    plan = venus.solve(book, 4, start=at("10:00"), previous=previous)
    assert (plan.loss, len(plan.changes(previous))) == (0, 0)


PAINT = pd.DataFrame(
    {
        "id": [*"AB"],
        "value": [5, 4],
        "due": [at("16:00"), at("15:00", 3)],
        "h": [8, 4],
        "k": [*"bw"],
    }
)
SHOP = {"t": "h", "calendar": "Mon-Fri 8-16", "family": "k"}


@pytest.mark.parametrize("changeover", [3, {("b", "w"): 3, ("w", "b"): 1}])
def test_a_machine_remembers_its_family_from_plan_to_plan(changeover, kept):
    shop = SHOP | {"changeover": changeover}
    plan = venus.solve(PAINT, **shop, start=at("08:00"))
    for now, left in (
        ("07:00", 3),
        ("08:00", 3),
        ("09:00", 2),
        ("09:00", 2),
        ("10:30", 0.5),
        ("11:00", 0),
    ):
        plan = venus.solve(PAINT[1:], **shop, start=at(now, 3), previous=kept(plan))
        assert (starts(plan), plan.to_pandas()["changeover"][0]) == (["11:00"], left)


def test_a_machine_whose_family_is_not_known_gets_a_warning(tmp_path):
    shop = SHOP | {"changeover": 3, "family": [*"bw"]}
    venus.solve(PAINT, **shop, start=at("08:00")).write(path := tmp_path / "plan.csv")
    with pytest.warns(UserWarning, match="does not say what machine 0 is set up for.*`family`"):
        venus.solve(PAINT[1:], **shop | {"family": ["w"]}, start=at("08:00", 3), previous=path)


def test_a_running_order_whose_duration_has_changed_gets_a_warning(kept):
    first = venus.solve([(1, at("12:00"))], 4, start=at("08:00"))
    with pytest.warns(UserWarning, match="duration is now 6 hours where the plan has 4"):
        venus.solve([(1, at("12:00"))], 6, start=at("10:00"), previous=kept(first))


@pytest.mark.parametrize(("due", "cause"), [("12:00", "`freeze` holds"), ("10:30", "is running")])
def test_a_conflict_names_what_holds_the_machine(due, cause):
    book = [(1, at("10:00")), (1, at("16:00"))]
    first = venus.solve(book, 2, start=at("08:00"))
    with pytest.raises(venus.InfeasibleError, match=cause):
        venus.solve(
            [*book, (1, at(due))],
            [2, 2, 1],
            must=[0, 0, 1],
            start=at("09:00"),
            previous=first,
            freeze=4,
        )


def test_a_plan_may_have_serial_dates_and_a_total(saved):
    previous = saved(HEAD + "1,5,46083.5,0,46083.25,46083.5,1\nTotal,5,,,,,\n")
    with pytest.warns(UserWarning, match="line 3 is a total"):
        assert venus.solve([(5, at("12:00"))], 6, start=at("10:00"), previous=previous).loss == 0
