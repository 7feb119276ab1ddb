"""What is installed where. `.ci/package` tries the wheel that has the library."""

import email
import os
import subprocess
import sys
import tarfile
import tomllib
import zipfile
from pathlib import Path

import pytest
from packaging.requirements import Requirement

from cutstock import CutstockError
from cutstock._native import loader
from cutstock._native.jit import entry

ROOT = Path(__file__).parents[2]
PROJECT = tomllib.loads((ROOT / "pyproject.toml").read_text())
NEEDS = [*map(Requirement, PROJECT["project"]["dependencies"])]
NUMBA = {need for need in NEEDS if need.name == "numba"}


@pytest.mark.parametrize(
    ("system", "machine", "release", "has_cbc"),
    [
        ("linux", "x86_64", "6.1.0-21-amd64", True),
        ("linux", "aarch64", "5.15.153.1-microsoft-standard-WSL2", True),
        ("win32", "AMD64", "2022Server", True),
        ("win32", "ARM64", "11", False),
        ("darwin", "x86_64", "20.6.0", False),
        ("darwin", "arm64", "23.6.0", False),
        ("darwin", "x86_64", "24.0.0", True),
        ("darwin", "arm64", "25.1.0", True),
    ],
)
def test_mip_is_needed_just_where_cbc_has_a_wheel(system, machine, release, has_cbc):
    place = {"sys_platform": system, "platform_machine": machine, "platform_release": release}
    assert any(need.marker.evaluate(place) for need in NEEDS if need.name == "mip") == has_cbc


@pytest.mark.parametrize("version", ["1.15.0", "1.15.1", "1.16.0"])
def test_the_highspy_that_clashes_with_ortools_or_prints_is_not_allowed(version):
    (highspy,) = (need for need in NEEDS if need.name == "highspy")
    assert version not in highspy.specifier


def test_the_build_and_the_fallback_allow_the_same_numba():
    for_build = map(Requirement, PROJECT["build-system"]["requires"])
    assert {need for need in for_build if need.name == "numba"} == NUMBA


@pytest.mark.parametrize(
    ("system", "machine", "python", "newest"),
    [
        ("darwin", "x86_64", "3.11", "0.62.1"),
        ("darwin", "x86_64", "3.13", "0.62.1"),
        ("darwin", "x86_64", "3.14", "0.68.1"),
        ("darwin", "arm64", "3.13", "0.68.1"),
        ("linux", "x86_64", "3.13", "0.68.1"),
        ("win32", "ARM64", "3.13", "0.68.1"),
    ],
)
def test_numba_is_capped_and_lower_where_only_an_old_one_has_wheels(
    system, machine, python, newest
):
    place = {"sys_platform": system, "platform_machine": machine, "python_version": python}
    versions = ["0.62.1", "0.63.0", "0.68.1", "0.99"]
    for need in NUMBA:
        if not need.marker or need.marker.evaluate(place):
            versions = [*need.specifier.filter(versions)]
    assert versions[-1] == newest


def build_without_compiler(target, source, folder):
    (folder / "llvmlite.py").write_text("raise ImportError")
    subprocess.run(
        [sys.executable, "-m", "hatchling", "build", "-t", target, "-d", folder],
        cwd=source,
        env=os.environ | {"PYTHONPATH": str(folder)},
        capture_output=True,
        check=True,
    )


def test_where_no_library_can_be_built_the_wheel_adds_numba_as_the_archive_allows(tmp_path):
    build_without_compiler("sdist", ROOT, tmp_path)
    with tarfile.open(*tmp_path.glob("*.tar.gz")) as archive:
        archive.extraction_filter = getattr(tarfile, "data_filter", None)  # from Python 3.11.4
        archive.extractall(tmp_path / "unpacked")
    (source,) = (tmp_path / "unpacked").iterdir()
    promised = email.message_from_bytes((source / "PKG-INFO").read_bytes())
    build_without_compiler("wheel", source, tmp_path)
    (path,) = tmp_path.glob("*-py3-none-any.whl")
    with zipfile.ZipFile(path) as wheel:
        (metadata,) = (name for name in wheel.namelist() if name.endswith("METADATA"))
        built = email.message_from_bytes(wheel.read(metadata))
        assert not any("libkernels" in name for name in wheel.namelist())
    assert promised.get_all("Dynamic") == ["Requires-Dist"]
    before, after = ({*map(Requirement, m.get_all("Requires-Dist"))} for m in (promised, built))
    assert before < after
    assert after - before == NUMBA


@entry
def double(number: int) -> int:
    return 2 * number


def test_a_damaged_library_is_passed_over(monkeypatch, tmp_path, caplog, request):
    (tmp_path / "library").write_text("not a library")
    monkeypatch.setattr(loader, "LIBRARY", tmp_path / "library")
    loader._library.cache_clear()
    request.addfinalizer(loader._library.cache_clear)
    with monkeypatch.context() as patch:
        patch.setitem(sys.modules, "numba", None)
        with pytest.raises(CutstockError, match="Install cutstock again"):
            double(4)
    assert "cannot be loaded" in caplog.text
    assert double(4) == 8
