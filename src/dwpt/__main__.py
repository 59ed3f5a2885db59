"""`python -m dwpt` is the `dwpt` command."""

import sys

from dwpt.cli import main

sys.exit(main())
