"""The books whose plans are kept in `data/written`, as each release wrote them."""

import venus

DAY = {"start": "2026-03-02 08:00", "calendar": "Mon-Fri 08:00-16:00"}
BOOKS = {
    "terms": {
        "orders": {
            "id": ["007", "B", "C"],
            "value": [90, 50, 20.5],
            "due": ["2026-03-02 12:00", "2026-03-02 14:00", "2026-03-03 09:00"],
            "Colour": [*"aba"],
        },
        "t": [3, 4, 2],
        "release": ["2026-03-02 08:30", "2026-03-02 08:00", "2026-03-02 10:00"],
        "family": "Colour",
        "changeover": 0.5,
        "penalty": "5%",
        "penalty_per": "1h",
        **DAY,
    },
    "routes": {
        "orders": {"id": [*"AAB"], "value": [90, 90, 50], "due": ["2026-03-02 14:00"] * 3},
        "t": [2, 3, 7],
        "step": ["0010", "0020", "0010"],
        "at": ["Saw", "Mill", "Saw"],
        "needs": [None, "Setter", None],
        **DAY,
    },
    "works": {
        "orders": {"id": [*"AAB"], "value": [90, 90, 50], "due": ["2026-03-03 14:00"] * 3},
        "t": [2, 3, 3],
        "step": [10, 20, 10],
        "at": ["Saw", "Oven", "Oven"],
        "centres": {"Saw": 1, "Oven": venus.Machine(capacity=2, pauses=False), "Setter": 1},
        "setup": "30min",
        "setup_needs": ["Setter", None, None],
        "materials": {"id": ["B"], "item": ["bar"], "quantity": [2.5]},
        "stock": {"item": ["bar"], "quantity": [3], "date": ["2026-03-02 10:00"]},
        "fee": 5,
        **DAY,
    },
}
