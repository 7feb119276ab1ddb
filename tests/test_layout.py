"""What import-linter's contracts cannot say."""

import re
from collections import Counter
from graphlib import TopologicalSorter
from pathlib import Path

import grimp
import pytest

import cutstock

SOURCE = Path(cutstock.__file__).parent
FILES = {path.relative_to(SOURCE).as_posix(): path for path in SOURCE.rglob("*.py")}
SOLVER = "_core/", "_material/", "_patterns/", "_planning/", "_sequence/"


def test_no_files_import_each_other_in_a_circle():
    graph = grimp.build_graph("cutstock", cache_dir=None)  # It counts those under TYPE_CHECKING.
    imports = {module: graph.find_modules_directly_imported_by(module) for module in graph.modules}
    assert imports["cutstock._core.shop"]
    for module, imported in imports.items():
        if module.startswith("cutstock._model"):  # A value may show itself.
            imported -= {each for each in imported if each.startswith("cutstock._report")}
    TopologicalSorter(imports).prepare()  # Its error lists a circle.


def test_no_class_name_means_two_things():
    texts = (path.read_text(encoding="utf-8") for path in FILES.values())
    names = Counter(name for text in texts for name in re.findall(r"^class _?(\w+)", text, re.M))
    assert "Problem" in names
    assert [name for name, count in names.items() if count > 1] == []


@pytest.mark.parametrize("rule", ["min_run", "min_used", "run_multiple"])
def test_searches_name_no_rule(rule):
    """Only files that make or explain a `Problem` know the names, beside the table and `Shop`."""
    solver = {name: path for name, path in FILES.items() if name.startswith(SOLVER)}
    naming = {name for name, path in solver.items() if rule in path.read_text(encoding="utf-8")}
    on_problems = {"_material/faults.py", "_patterns/stand_in.py"}
    assert naming - on_problems == {"_core/rules/machine.py", "_core/shop.py"}
