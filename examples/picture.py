"""Draws the picture of the README's example. Run it from the project's root."""

import venus

steps = {
    "id": ["gate", "gate", "frame", "frame", "rail", "rail"],
    "value": [900, 900, 1400, 1400, 300, 300],
    "deadline": ["2026-03-02"] * 2 + ["2026-03-03"] * 4,
    "Op": [10, 20] * 3,
    "Centre": ["Saw", "Weld"] * 3,
    "Hours": [2, 5, 4, 7, 3, 4],
}
shop = {"start": "2026-03-02 08:00", "calendar": "Mon-Fri 08:00-16:00", "due_time": "16:00"}
plan = venus.solve(steps, t="Hours", step="Op", at="Centre", **shop)
plan.plot().figure.savefig("docs/picture.png", dpi=110)
