"""Every rule's entry point: `job.py solve`, `job.py plot` and so on, of `dwpt.pipeline.jobs`."""

import importlib.util
import os
import sys

# The very copy of dwpt that planned the job, even in a conda environment that has none.
spec = importlib.util.spec_from_file_location("dwpt", f"{os.environ['DWPT_PACKAGE']}/__init__.py")
assert spec and spec.loader
sys.modules["dwpt"] = importlib.util.module_from_spec(spec)
spec.loader.exec_module(sys.modules["dwpt"])

importlib.import_module("dwpt.pipeline.jobs").main()
