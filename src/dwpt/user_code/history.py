"""What dwpt remembers about one custom function between its calls, in one job or sweep."""

import contextlib
import time
from collections.abc import Iterator
from dataclasses import dataclass, field

from dwpt.user_code.seeding import Generators
from dwpt.user_code.warning_counts import WarningCounts

CHECKING_SECONDS = 1.0  # after this much time on extra calls, a function is not checked again


@dataclass
class CallHistory:
    """A function's random generators, its warnings, and what its calls have shown so far."""

    generators: Generators = field(default_factory=Generators)
    warnings: WarningCounts = field(default_factory=WarningCounts)
    is_random: bool = False  # it has drawn random numbers
    seconds_left_to_check: float = CHECKING_SECONDS

    @contextlib.contextmanager
    def checking(self) -> Iterator[None]:
        """Make extra calls in this block. Their time is counted, and their warnings are not."""
        began, counts = time.perf_counter(), dict(self.warnings.counts)
        try:
            yield
        finally:
            self.warnings.counts = counts
            self.seconds_left_to_check -= time.perf_counter() - began
