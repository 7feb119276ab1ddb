"""The public types as users see them: from a folder of their own, in mypy and in pyright."""

import json
import re
import shutil
import subprocess
import sys
from pathlib import Path

import pytest

HERE = Path(__file__).parent
FILES = [HERE / "natural.py", HERE / "wrong.py", HERE.parent.parent / "examples" / "heuristic.py"]


def run(folder, *arguments):
    command = [sys.executable, "-m", *arguments, *(file.name for file in FILES)]
    result = subprocess.run(command, cwd=folder, capture_output=True, text=True)
    assert result.returncode == 1, result.stdout + result.stderr
    return result.stdout


def mypy_errors(folder):
    found = re.findall(r"^(.+?):(\d+): error: (.*)", run(folder, "mypy", "--strict"), re.MULTILINE)
    return {(name, int(line)): message for name, line, message in found}


def pyright_errors(folder):
    report = json.loads(run(folder, "pyright", "--outputjson", "--pythonpath", sys.executable))
    return {
        (Path(each["file"]).name, each["range"]["start"]["line"] + 1): each["message"]
        for each in report["generalDiagnostics"]
        if each["severity"] == "error"
    }


@pytest.mark.parametrize("errors_in", [mypy_errors, pyright_errors])
def test_just_the_marked_lines_are_rejected(errors_in, tmp_path):
    for file in FILES:
        shutil.copy(file, tmp_path)
    marked = {
        (file.name, number): line
        for file in FILES
        for number, line in enumerate(file.read_text().splitlines(), 1)
        if line.endswith("# rejected")
    }
    errors = errors_in(tmp_path)
    assert {place: message for place, message in errors.items() if place not in marked} == {}
    assert [line for place, line in marked.items() if place not in errors] == []
