"""Finds the package's entries, and links them into a library. The build hook runs this module."""

import json
import os
import platform
import subprocess
import sys
import sysconfig
import tempfile
from concurrent.futures import ProcessPoolExecutor
from itertools import repeat
from pathlib import Path
from typing import NamedTuple

from cutstock._native import cache, loader
from cutstock._native.entries import all_entries
from cutstock._native.machine import C_FUNCTIONS, Target

_MAX_WORKERS = 4  # each takes about 500 MB


class Platform(NamedTuple):
    """One platform, as LLVM, the linker and a wheel's tag name it."""

    triple: str
    linker: str
    tag: str


PLATFORMS = {
    "linux-x86_64": Platform(
        "x86_64-unknown-linux-gnu", "x86_64-linux-gnu.2.17", "manylinux_2_17_x86_64"
    ),
    "linux-aarch64": Platform(
        "aarch64-unknown-linux-gnu", "aarch64-linux-gnu.2.17", "manylinux_2_17_aarch64"
    ),
    "darwin-x86_64": Platform("x86_64-apple-macosx11.0", "x86_64-macos.11.0", "macosx_11_0_x86_64"),
    "darwin-arm64": Platform("arm64-apple-macosx11.0", "aarch64-macos.11.0", "macosx_11_0_arm64"),
    "win32-amd64": Platform("x86_64-pc-windows-msvc", "i386:x86-64", "win_amd64"),
    "win32-arm64": Platform("aarch64-pc-windows-msvc", "arm64", "win_arm64"),
}


def this_platform() -> str:
    """The platform of this Python, which an emulator may run on another processor."""
    if sys.platform == "win32":
        return sysconfig.get_platform().replace("win", "win32", 1)
    usual = sys.maxsize > 2**32 and (sys.platform != "linux" or platform.libc_ver()[0] == "glibc")
    return f"{sys.platform}-{platform.machine()}" if usual else "this system"


def _object_code(name: str, triple: str) -> bytes:
    return cache.object_code(all_entries()[name], Target(triple), lambda: None)


def link(objects: list[bytes], name: str, folder: Path) -> Path:
    """Link object code into the library for a platform, in this folder."""
    system, target = name.partition("-")[0], PLATFORMS[name].linker
    library = folder / loader.LIBRARY.with_suffix(loader.SUFFIXES.get(system, ".so")).name
    with tempfile.TemporaryDirectory() as scratch:
        files = [Path(scratch, f"{at}.o") for at in range(len(objects))]
        for file, code in zip(files, objects, strict=True):
            file.write_bytes(code)
        linked = Path(scratch, library.name)
        if system == "win32":
            _link_for_windows(files, target, linked)
        else:
            # zig's own run time would put other mathematics in the place of the system's.
            options = ["-dynamic", "-OReleaseFast", "-fstrip", "-fno-compiler-rt", "-lc"]
            options += ["-target", target, f"-femit-bin={linked}"]
            _zig(linked.parent, "build-lib", *options, *files)
        library.write_bytes(linked.read_bytes())
    return library


def _link_for_windows(files: list[Path], machine: str, linked: Path) -> None:
    """Link straight to the system's libraries. zig would first spend minutes compiling MinGW's."""
    scratch, imports = linked.parent, []
    for dll, functions in {"ucrtbase": sorted(C_FUNCTIONS), "ntdll": ["__chkstk"]}.items():
        listing, stub = scratch / f"{dll}.def", scratch / f"{dll}.lib"
        listing.write_text("\n".join([f"LIBRARY {dll}.dll", "EXPORTS", *functions]))
        _zig(scratch, "dlltool", "-m", machine, "-d", listing, "-l", stub)
        imports.append(stub)
    # Code with floats mentions _fltused, only so that a C run time links its formatting of them.
    options = ["-dll", "-noentry", "-nodefaultlib", "-alternatename:_fltused=__ImageBase"]
    _zig(scratch, "lld-link", *options, f"-out:{linked}", *files, *imports)


def _zig(scratch: Path, *arguments: object) -> None:
    caches = dict.fromkeys(["ZIG_GLOBAL_CACHE_DIR", "ZIG_LOCAL_CACHE_DIR"], str(scratch))
    command = [sys.executable, "-m", "ziglang", *map(str, arguments)]
    subprocess.run(command, env=os.environ | caches, check=True)


def build(name: str, folder: Path) -> None:
    """Write the library for a platform into a folder, and the index of its symbols."""
    entries = all_entries()
    with ProcessPoolExecutor(min(os.cpu_count() or 1, _MAX_WORKERS)) as pool:
        objects = list(pool.map(_object_code, entries, repeat(PLATFORMS[name].triple)))
    link(objects, name, folder)
    symbols = {name: entry.symbol for name, entry in entries.items()}
    (folder / loader.INDEX.name).write_text(json.dumps(symbols, indent=1))


def main() -> None:
    """Build into the folder that is named, and print the platform's tag for a wheel."""
    name = os.environ.get("CUTSTOCK_PLATFORM") or this_platform()
    if name not in PLATFORMS:
        sys.exit(f"there is no library for {name}, only for {', '.join(PLATFORMS)}")
    build(name, Path(sys.argv[1]))
    print(PLATFORMS[name].tag)


if __name__ == "__main__":
    main()
