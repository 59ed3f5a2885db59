"""Call custom Python functions: seed them, give them copies, and check their results.

Measures, signal models, selection rules and batch schemes get many draws at once, and all four go
through `BatchCall`. Their result for one draw must not depend on the other draws in the call.
A curve or a fading distribution gets no draws of its own, and uses `call`.
"""

import contextlib
import copy
from collections.abc import Callable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, Generic, TypeVar

import numpy as np

from dwpt import clock
from dwpt.errors import FunctionError, InputError, LackingError, StoppingError, UnlistedError, log
from dwpt.model.channels import LINKS, Array, Channels, batched, complex_array, seeds_of
from dwpt.model.columns import Columns, joined_columns
from dwpt.model.given_design import ROUNDING
from dwpt.model.system import System
from dwpt.user_code.independence import Values, check_independent
from dwpt.user_code.loading import UserFunction
from dwpt.user_code.tracebacks import described

Output = TypeVar("Output")


@contextlib.contextmanager
def _stopping_on_exceptions(user: UserFunction) -> Iterator[None]:
    """Turn any exception of a function into an InputError that names the function and the line."""
    try:
        yield
    except UnlistedError:
        raise
    except (Exception, SystemExit) as error:
        log.info("%s raised:", user, exc_info=True)
        kind = LackingError if isinstance(error, LackingError) else FunctionError
        raise kind(f"{user} raised {described(error)}") from None


def call(
    user: UserFunction, function: Callable[..., Any], arguments: Sequence[object], seed: int
) -> Any:
    """Call a loaded function with copies of the arguments. An exception stops the work."""
    user.history.generators.restart(seed)
    with _stopping_on_exceptions(user):
        return function(*copy.deepcopy(arguments))


def with_default_seeds(channels: Channels) -> Channels:
    """Channels from outside a study, with a seed for each draw from its index and its g."""
    bits = np.ascontiguousarray(batched(channels)[0]).view(np.uint32)
    digest = np.bitwise_xor.reduce(bits, axis=1)
    return channels.extended(seeds=digest + np.arange(len(digest), dtype=np.uint32))


@dataclass
class BatchCall(Generic[Output]):
    """A loaded function with its arguments, which can be called on any subset of the draws.

    The function gets (channels, system), any third argument, and the `options`. The third argument
    is a measure's result, a model's design or a selection rule's position, and `third_argument`
    gives it for the indices of some draws. `read` checks and converts what the function returns.
    """

    user: UserFunction
    function: Callable[..., Any]
    channels: Channels  # a batch, in which each draw carries its seed
    system: System
    read: Callable[[Any, Channels], Output]
    third_argument: Callable[[Array], object] | None = None
    options: Mapping[str, Any] = field(default_factory=dict)
    seconds: float = 0.0  # the wall time of the last call

    def __call__(self, draws: Array, factor: float = 1, seed: int | None = None) -> Output:
        """Call it on copies of these draws, by default with the seed of the first of them.

        Every channel is multiplied by `factor`, which the checks use to measure rounding errors.
        """
        channels = self.channels[draws]
        if factor != 1:
            links = {name: getattr(channels, name) for name in (*LINKS, *channels.own_links)}
            channels = channels.with_links(**{name: factor * x for name, x in links.items()})
        arguments: list[object] = [copy.copy(channels), copy.copy(self.system)]
        if self.third_argument:
            arguments.append(self.third_argument(draws))
        options = self.user.options_for_a_call(self.options)
        self.user.history.generators.restart(self.seed_of(draws[0]) if seed is None else seed)
        began = clock.wall()
        returned = self.function(*arguments, **options)
        self.seconds = clock.wall() - began
        return self.read(returned, channels)

    def seed_of(self, draw: int) -> int:
        """The seed that the draw with this index carries."""
        seeds = seeds_of(self.channels)
        assert seeds is not None, "each draw needs a seed"
        return int(seeds[draw])

    def attempt(self, draws: Array, factor: float = 1, seed: int | None = None) -> Output | None:
        """An extra call for a check, or None if it raises.

        An honest function may fail on a few draws alone, for example if all of them are outages.
        But reading a link or a file that the study does not list for it is always an error.
        """
        try:
            return self(draws, factor, seed)
        except (UnlistedError, MemoryError):
            raise
        except (Exception, SystemExit):
            return None


class _DrewRandomNumbers(BaseException):
    """Leaves the calls on many draws, once the function has turned out to be random."""


def _all_at_once(batch: BatchCall[Columns], draws: Array, is_checked: bool) -> Columns:
    """Call a function on many draws. Raises `_DrewRandomNumbers` if it is not deterministic."""
    history = batch.user.history
    values = batch(draws)
    if history.generators.were_used():
        raise _DrewRandomNumbers

    def call_again(rows: Array, factor: float) -> Values:
        again = batch.attempt(draws[rows], factor)
        if history.generators.were_used():
            raise _DrewRandomNumbers
        return again or {}

    if is_checked and history.seconds_left_to_check > 0:
        with history.checking():
            check_independent(batch.user, values, call_again)
    return values


def _check_follows_our_seed(batch: BatchCall[Columns], draw: Array) -> None:
    """Raise if a function seeds a global generator itself, so that all its calls would be alike."""
    numbers = []
    for seed in (1, 2):
        batch.attempt(draw, seed=seed)
        numbers.append(batch.user.history.generators.next_numbers())
    first, second = numbers  # the next number of each generator, by the generator's name
    if any(second.get(name) == number for name, number in first.items()):
        raise StoppingError(
            f"{batch.user} sets a random seed, which would give every draw the same random "
            "numbers; remove that line, since dwpt seeds the generators for each draw"
        )


def call_on_draws(
    user: UserFunction,
    channels: Channels,
    system: System,
    third_argument: Callable[[Array], object],
    read: Callable[[Any, Channels], Columns],
    is_checked: bool,
    draws: Array | None = None,
) -> Columns:
    """The values that a measure, a signal model or a selection rule gives for some `draws`.

    A deterministic function is called once for all of them. If it `is_checked`, it must then give
    the same values for a few of them alone. A function that draws random numbers is called on one
    draw at a time, with that draw's seed. Any exception stops the work.
    """
    draws, history = np.arange(channels.draws) if draws is None else draws, user.history
    with user.loaded() as function:

        def stopping(*arguments: object) -> Any:
            with _stopping_on_exceptions(user):
                return function(*arguments)

        batch = BatchCall(user, stopping, channels, system, read, third_argument)
        if not history.is_random:
            warned = dict(history.warnings.counts)  # a discarded call must not add to the counts
            try:
                return _all_at_once(batch, draws, is_checked)
            except _DrewRandomNumbers:
                _check_follows_our_seed(batch, draws[:1])
                history.is_random, history.warnings.counts = True, warned
        try:
            parts = [batch(draw) for draw in draws[:, np.newaxis]]
        except FunctionError as error:
            raise type(error)(
                f"{error}. It draws random numbers, so it gets one draw at a time, which may be an "
                "outage; a measure with `in_outage: 0` or `omit` gets only draws that are `ok`"
            ) from None
    return joined_columns(parts, [1] * len(parts))


def real_numbers(user: object, returned: Any, shape: tuple[int, ...]) -> Array:
    """What a function returned, as real numbers of this shape.

    Booleans and an array of integers keep their type, which tells whether their mean is a
    probability.
    """
    wanted = "one number for each draw, as axis=1 gives" if shape else "one number"
    if returned is None:
        raise InputError(f"{user} must return {wanted}, not None")
    if type(returned) is np.ndarray and returned.dtype == float and returned.shape == shape:
        return returned.copy()
    values = complex_array(f"what {user} returns", returned)
    if values.shape == () and shape == (1,):  # as `squeeze` leaves a batch of one draw
        values = values.reshape(shape)
    if values.shape != shape:
        raise InputError(
            f"{user} must return {wanted}, not shape {values.shape} in place of {shape}"
        )
    if (abs(values.imag) > ROUNDING * abs(values.real)).any():
        raise InputError(f"{user} must return real numbers, not complex ones")
    dtype = str(getattr(returned, "dtype", "")).lower()  # NumPy's, torch's or pandas'
    if isinstance(returned, list | tuple) and all(isinstance(v, bool | np.bool_) for v in returned):
        dtype = "bool"
    if (abs(values) <= 2**53).all():  # no value is masked, and a float holds each exactly
        if "bool" in dtype:
            return values.real > 0
        if "int" in dtype:
            return values.real.astype(np.int64)
    return values.real
