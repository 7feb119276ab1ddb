"""What each problem or plan is called in messages, and in the names of files."""

import re
from collections import Counter
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

_LONGEST_NAME = 60  # In UTF-8 at most 240 bytes, and a file's name may have 255.


class Named(NamedTuple):
    """A value, with its name in messages and its name in `--output`."""

    title: str
    stem: str
    value: Any


def named_in_file(path: Path, values: Sequence[object], labels: Sequence[str]) -> list[Named]:
    """The values of one file; if there are several, each is known by its label or its number."""
    if len(values) == 1:
        return [Named(str(path), path.stem, values[0])]
    return [
        Named(f"{path}, {label or number}", f"{path.stem}-{label or number}", value)
        for number, (label, value) in enumerate(zip(labels, values, strict=True), 1)
    ]


def with_own_stems(jobs: Iterable[Named]) -> list[Named]:
    """The same, each with a stem that is fit for a file's name and that no other has."""
    taken: Counter[str] = Counter()
    renamed = []
    for job in jobs:
        stem = base = re.sub(r"[^\w.+-]+", "_", job.stem).strip("._-")[:_LONGEST_NAME] or "plan"
        while taken[stem.casefold()]:
            taken[base.casefold()] += 1
            stem = f"{base}-{taken[base.casefold()]}"
        taken[stem.casefold()] += 1
        renamed.append(job._replace(stem=stem))
    return renamed
