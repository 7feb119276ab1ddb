"""The build hook: it adds the kernels' library to a wheel, or to a checkout that is installed.

Where the library cannot be made the build goes on, and numba compiles the kernels at first use.
So only the build knows whether a wheel needs numba, and the source archive says so.
"""

import os
import shutil
import subprocess
import sys
import tempfile
from pathlib import Path

from hatchling.builders.hooks.plugin.interface import BuildHookInterface

HOME = "cutstock/_native"


class KernelsHook(BuildHookInterface):
    def initialize(self, version, build_data):
        self.scratch = tempfile.TemporaryDirectory()
        if self.target_name == "sdist":
            # PEP 643: a wheel may differ from its archive only in a field that is marked dynamic.
            self.metadata.core.dynamic.append("dependencies")
            self.drop_numba()
        else:
            self.add_library(version, build_data)

    def add_library(self, version, build_data):
        folder, sources = Path(self.scratch.name), Path(self.root, "src")
        path = os.pathsep.join(filter(None, [str(sources), os.environ.get("PYTHONPATH")]))
        built = subprocess.run(
            [sys.executable, "-m", "cutstock._native.build", folder],
            env=os.environ | {"PYTHONPATH": path},
            stdout=subprocess.PIPE,
            text=True,
        )
        if built.returncode and os.environ.get("CUTSTOCK_PLATFORM"):
            self.app.abort("The library for CUTSTOCK_PLATFORM could not be built.")
        elif built.returncode:
            self.app.display_warning("No library was built. Kernels will compile at first use.")
        elif version == "editable":
            # Without the index, so that a kernel that is edited later is compiled afresh.
            (library,) = (file for file in folder.iterdir() if file.suffix != ".json")
            (sources / HOME / library.name).unlink(missing_ok=True)  # A process may have it open.
            shutil.copy(library, sources / HOME)
        else:
            build_data["force_include"] |= {str(f): f"{HOME}/{f.name}" for f in folder.iterdir()}
            build_data |= {"pure_python": False, "tag": f"py3-none-{built.stdout.split()[-1]}"}
            self.drop_numba()

    def drop_numba(self):
        # Taken out here, and not put in on failure: some installers read only pyproject.toml.
        needs = self.metadata.core.dependencies
        needs[:] = [need for need in needs if not need.startswith("numba")]

    def finalize(self, version, build_data, artifact_path):
        self.scratch.cleanup()
