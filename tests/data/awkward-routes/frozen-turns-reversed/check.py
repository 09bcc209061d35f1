"""A frozen step that gains a new step before it keeps its turn."""
import venus

shop = dict(centres={"A": 1, "B": 1}, start="2026-03-02 08:00")
old = venus.solve({"id": ["X", "Y"], "value": [100, 5], "deadline": [4, 100]},
                  t=[2, 5], step=[20, 10], at=["A", "A"], **shop)
assert old.sequence.tolist() == [0, 1]
book = {"id": ["X", "Y", "X"], "value": [100, 5, 100], "deadline": [4, 100, 4]}
steps = dict(t=[2, 5, 1], step=[20, 10, 10], at=["A", "A", "B"], **shop)
assert venus.evaluate(book, sequence=[2, 0, 1], **steps).loss == 0
new = venus.solve(book, previous=old, freeze=3, **steps)
assert (new.lower_bound, new.loss) == (0, 0), (new.loss, new.lower_bound, new.status)
assert new.start_times[0] < new.start_times[1]
