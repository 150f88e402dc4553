"""D and control. These names have many uses, so a misfit is noted, and refused only if chosen."""

from collections.abc import Mapping

from core._arrays import Array
from core._errors import InputError
from core._files.inventory import Entry
from core._files.layouts import Arranged, Arranger, Size
from core._files.limits import Budget
from core._files.roles import Casting, attempted
from core._problems.numbers import real_array


def spares(
    casting: Casting, arranger: Arranger, others: Mapping[str, Arranged], budget: Budget
) -> dict[str, Arranged]:
    """Where their shapes leave a doubt, they are laid out like the `others`."""
    like = next((layout for _, layout in others.values() if layout.startswith("mode-")), "")

    def arranged(role: str, entry: Entry) -> Arranged:
        stack, layout = arranger.stack(role, entry, _size(role, others), like)
        budget.spend(stack.shape)
        return real_array(entry.name, stack)[0], layout

    def cast(role: str) -> Arranged | None:
        def read(entry: Entry) -> Array:
            return arranged(role, entry)[0]

        good, bad = attempted(casting.candidates(role, (role,)), read)
        if role in casting.chosen:
            if bad and not good:
                raise bad[0][1]
        elif role == "D" and casting.cast["A"].stem.isupper():
            # Beside a capital A, a small d is most likely a delay, a damping or a disturbance.
            small = [entry.name for entry, _ in good if not entry.stem.isupper()]
            good = [found for found in good if found.entry.stem.isupper()]
            bad = [(entry, refusal) for entry, refusal in bad if entry.stem.isupper()]
            if not good:
                casting.notes += [
                    f"{d} was not taken for D. If it is, pass D={d!r}." for d in small
                ]
        casting.notes += [f"{entry.name} was left out. {refusal}" for entry, refusal in bad]
        return arranged(role, casting.decided(role, good).entry) if good else None

    found = {}
    for role in ("D", "control"):
        try:
            found[role] = cast(role)
        except InputError as refusal:
            if role in casting.chosen:
                raise
            casting.cast.pop(role, None)
            casting.notes.append(f"{role} was left out. {refusal}")
    return {role: pair for role, pair in found.items() if pair}


def _size(role: str, others: Mapping[str, Arranged]) -> Size:
    shapes = {other: stack.shape[-2:] for other, (stack, _) in others.items()}
    if "Y" in shapes:
        raise InputError("An equation has no input.")
    if role == "control":
        return Size(rows=shapes["A"][0])
    if "B" not in shapes or "C" not in shapes:
        raise InputError("D leads from the input of B to the output of C, so it needs both.")
    return Size(shapes["C"][0], shapes["B"][1])
