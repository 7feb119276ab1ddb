"""What all tests share.

`HYPOTHESIS_PROFILE=deep` draws many more examples, new on each run. `CHECK_BOUNDS=1` compiles the
kernels with a check on each index.
"""

import os

from hypothesis import HealthCheck, settings

from tests import guards

if os.environ.get("CHECK_BOUNDS"):
    guards.check_array_bounds()

# Compiling makes a first example slow, so nothing here may depend on the clock.
settings.register_profile(
    "quick",
    max_examples=60,
    derandomize=True,
    deadline=None,
    database=None,
    suppress_health_check=[HealthCheck.too_slow],
)
settings.register_profile(
    "deep", settings.get_profile("quick"), max_examples=2_000, derandomize=False, print_blob=True
)
settings.load_profile(os.environ.get("HYPOTHESIS_PROFILE", "quick"))
