"""Run the `dwpt` command as `python -m dwpt`."""

import sys

from dwpt.cli import main

sys.exit(main())
