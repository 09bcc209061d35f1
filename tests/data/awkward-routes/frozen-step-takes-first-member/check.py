"""A frozen step whose member is gone may take any other, and the search chooses which."""
import warnings

import venus

warnings.simplefilter("ignore")
start = "2026-03-02 08:00"
old = venus.solve({"id": ["F"], "value": [5], "deadline": [100]}, t=[4], at=["A"], needs=["Crew"],
                  centres={"A": 1, "B": 1, "Crew": {"Cid": 1}}, start=start)
book = {"id": ["F", "Q"], "value": [5, 50], "deadline": [100, 5]}
steps = dict(t=[4, 5], at=["A", "B"], needs=["Crew", "Crew"], start=start,
             centres={"A": 1, "B": 1, "Crew": {"Ann": 1, "Bob": venus.Machine(ready=1)}})
witness = venus.evaluate(book, sequence=[1, 0], **steps)
assert witness.loss == 0 and witness.machine[0] == old.machine[0]
new = venus.solve(book, previous=old, freeze=2, **steps)
assert (new.lower_bound, new.loss) == (0, 0), (new.loss, new.lower_bound, new.status)
