"""What a reducer that keeps its contract did with the examples."""

from collections.abc import Mapping
from typing import final

import attrs

from cutstock._report.tables import columns


@final
@attrs.frozen(kw_only=True)
class CheckReport:
    """What `check_reducer` tried, and how often the reducer did anything. It prints as a table.

    A reducer that never changes a plan keeps its contract too, so read `improved`.

    Attributes:
        examples: The small plans tried.
        improved: On how many of them it returned or reported a better plan.
        rules: For each shop rule asked for, the examples that had it.
        improved_under: For each of those rules, the examples with it that were improved.
        contract: The rules of the contract that were checked, all of which it kept.

    Examples:
        >>> from cutstock.testing import check_reducer
        >>> report = check_reducer(lambda plan, context: plan, rules=["kerf"], max_examples=20)
        >>> report.examples, report.improved, report.improved_under
        (20, 0, {'kerf': 0})
    """

    examples: int
    improved: int
    rules: Mapping[str, int] = attrs.field(hash=False)
    improved_under: Mapping[str, int] = attrs.field(hash=False)
    contract: tuple[str, ...]

    def __str__(self) -> str:
        kept = f"It kept all {len(self.contract)} rules of the contract"
        lines = [f"{kept}, and improved {self.improved} of {self.examples} plans."]
        rows = [[str(n), str(self.improved_under[rule]), rule] for rule, n in self.rules.items()]
        if rows:
            lines += ["", *columns([["Plans", "Improved", "Shop rule"], *rows])]
        return "\n".join(lines)
