"""After any edits, the address gives the same figures, and what was kept has not moved."""

import random

WAVE = "source=demo&place=Eastwold&model=sh&start=2023-10-15&end=2023-11-18"


def test_choices_stay_as_they_were_made(demo):
    draw = random.Random(25)
    demo.open(f"{WAVE}&what_if=2023-11-25:0.7").enter("scenario-name", "A")
    kept = demo.traces()["A (assumption)"]
    changes = demo.click("#add-patients").link["change"]

    def edit(**keys):
        demo.page.evaluate("edit => bedcast.link.change(edit)", keys)
        demo.settle()

    steps = [
        lambda: edit(place="Eastwold" if demo.link["place"] == ["Demoland"] else "Demoland"),
        lambda: edit(model=draw.choice(["flat", "growth"])),
        lambda: edit(horizon=str(draw.randint(10, 40))),
        lambda: demo.press("#handle-end", *["ArrowLeft"] * draw.randint(1, 3)),
    ]
    for step in draw.sample(steps * 2, 8):
        step()
        is_there = demo.link["place"] == ["Eastwold"]
        assert demo.traces().get("A (assumption)") == (kept if is_there else None)
        assert demo.link["change" if is_there else "change.Eastwold"] == changes
    shown = demo.traces()
    demo.page.reload()
    assert demo.settle().traces() == shown
