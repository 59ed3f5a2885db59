"""Every rule's entry point: `job.py solve`, `job.py plot` and so on, of `dwpt.pipeline.jobs`."""

import atexit
import gc
import importlib.util
import os
import sys

# Most of a short job is imports. They leave no garbage, so collect seldom, and not at the end.
gc.set_threshold(100_000)
atexit.register(gc.freeze)

# The very copy of dwpt that planned the job, even in a conda environment that has none.
spec = importlib.util.spec_from_file_location("dwpt", f"{os.environ['DWPT_PACKAGE']}/__init__.py")
assert spec and spec.loader
sys.modules["dwpt"] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules["dwpt"])

importlib.import_module("dwpt.pipeline.jobs").main()
