"""The test that a measure or a signal model treats each draw alone.

Such a function gets many draws at once, but which ones depends on the size of the jobs. If a draw's
value depended on the others, as a battery's level or a median does, so would the results.
"""

from collections.abc import Callable, Mapping

import numpy as np

from dwpt.errors import InputError, UnlistedError
from dwpt.model.channels import Array
from dwpt.user_code.seeding import used_random_numbers

FEW = 5  # draws in a second call
# Values may differ by this much, as those of single precision or of an iteration do.
RELATIVE, ABSOLUTE = 1e-4, 1e-9

Values = Mapping[str, Array]  # by name, each (draws,)


def refuse_mixed_draws(user: object, values: Values, again: Callable[[Array], Values]) -> None:
    """Raise if a function that has just given these `values` gives others for a few draws alone.

    `again` calls it on the draws with some numbers. Those are the last few, and then the few with
    the highest values, which show up a comparison with the rest. A function that draws the random
    numbers that we seed cannot be tested in this way, and passes.
    """
    first = np.asarray(next(iter(values.values()), ()), float)
    few = min(FEW, len(first) // 2)
    if few == 0 or used_random_numbers():
        return
    highest = np.argpartition(np.nan_to_num(first, nan=-np.inf), -few)[-few:]
    for draws in (np.arange(len(first))[-few:], np.sort(highest)):
        try:
            alone = again(draws)
        except UnlistedError:
            raise
        except InputError:  # it may need a draw that is served, which says nothing about mixing
            continue
        for name in values.keys() & alone.keys():
            among, apart = (np.asarray(each, float) for each in (values[name][draws], alone[name]))
            differs = ~np.isclose(among, apart, RELATIVE, ABSOLUTE, equal_nan=True)
            if differs.any():
                raise InputError(
                    f"{user} must treat each draw alone, but a draw's {name} is "
                    f"{among[differs][0]:.6g} among {len(first):,} draws and "
                    f"{apart[differs][0]:.6g} among {few}. Take any random numbers from "
                    "np.random.default_rng(), with no seed; work across draws after load_results"
                )
