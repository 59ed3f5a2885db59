"""A batch of designs: named arrays, each with a first axis of draws.

The paper's variables are the relay matrix F, the SU's beamformer w and the power split ρ. A user's
design may have any others. The functions here work on both. They are not methods, because every
attribute of a design is one of its variables.
"""

import math
from collections.abc import Mapping, Sequence
from typing import Any, NoReturn

import numpy as np

from dwpt.errors import LackingError, StoppingError
from dwpt.model.channels import Array
from dwpt.model.factored import Factored

PAPER_VARIABLES = ("F", "w", "rho")
# Beside its variables, a design holds these arrays. No variable's name starts with _.
EXISTS = "_exists"  # (draws,): whether the scheme has a design in that draw
BASIS = "_basis"  # U (draws, M, k). With it, "F" and "w" hold A and b, for F = U A Uᴴ and w = U b.


class Design:
    """The designs of some draws. Each variable is an attribute, such as `design.w`.

    In a draw with no design, a variable is NaN. Indexing selects draws.
    """

    def __init__(self, arrays: Mapping[str, Array], is_single: bool = False) -> None:
        self._arrays = dict(arrays)
        self._is_single = is_single  # it is one draw, whose variables show no axis of draws

    def __getattr__(self, name: str) -> Any:
        if name.startswith("_"):
            raise AttributeError(name)
        if name not in self._arrays:
            raise LackingError(
                f"the design has no {name}, but only {', '.join(variables(self))}; ask "
                f"hasattr(design, {name!r}) if some series lack it"
            )
        values = self._arrays[name]
        if BASIS in self._arrays and name in ("F", "w"):
            paper = factored(self)
            values = paper.full_matrix() if name == "F" else paper.expand(paper.b)
        if values.dtype.kind in "bi" and not exists(self).all():  # such an array cannot hold NaN
            values = np.where(by_draw(exists(self), values), values, np.nan)
        return values[0] if self._is_single else values

    def __getitem__(self, draws: Any) -> Any:
        if isinstance(draws, str):
            return getattr(self, draws)
        is_single = isinstance(draws, int | np.integer)
        rows = [draws] if is_single else draws
        return Design({name: values[rows] for name, values in self._arrays.items()}, is_single)

    def __contains__(self, name: object) -> bool:
        return name in variables(self)

    def __len__(self) -> int:
        return len(self._arrays[EXISTS])

    def __dir__(self) -> list[str]:
        return variables(self)

    def __repr__(self) -> str:
        return f"Design({len(self):,} draws of {', '.join(variables(self))})"


def arrays_of(design: Design) -> dict[str, Array]:
    """All that a design holds, from which `Design` makes it again."""
    return design._arrays


def variables(design: Design) -> list[str]:
    """The names of a design's variables."""
    return [name for name in design._arrays if not name.startswith("_")]


def own_variables(design: Design) -> list[str]:
    """The names of a design's variables other than F, w and ρ."""
    return [name for name in variables(design) if name not in PAPER_VARIABLES]


def has(design: Design, *names: str) -> bool:
    """Whether a design has all these variables."""
    return design._arrays.keys() >= set(names)


def own_entries(design: Design) -> int:
    """The number of entries that a design's own variables have in one draw."""
    return sum(math.prod(design._arrays[name].shape[1:]) for name in own_variables(design))


def is_papers(design: Design) -> bool:
    """Whether a design has F, w and ρ, and nothing else."""
    return design._arrays.keys() - {EXISTS, BASIS} == {"F", "w", "rho"}


def refuse_variables(names: list[str]) -> NoReturn:
    """Raise for a design with these variables, which the paper's model cannot score."""
    raise StoppingError(
        f"a design of {', '.join(names)} needs a signal_model: the paper's reads F, w and rho, and "
        "would count the power of nothing else"
    )


def exists(design: Design) -> Array:
    """Whether each draw has a design: (draws,)."""
    return design._arrays[EXISTS]


def is_finite(design: Design) -> Array:
    """Whether all of a draw's variables are finite: (draws,)."""
    found = np.ones(len(design), bool)
    for name in variables(design):
        if not (entries := np.isfinite(design._arrays[name])).all():
            found &= entries.reshape(len(design), -1).all(axis=1)
    return found


def factored(design: Design) -> Factored:
    """A design's F, w and ρ."""
    arrays = design._arrays
    for name in PAPER_VARIABLES:
        if name not in arrays:
            raise LackingError(
                f"the paper's formulas need F, w and rho, but the design has no {name}"
            )
    return Factored(arrays.get(BASIS), arrays["F"], arrays["w"], arrays["rho"])


def design_of(paper: Factored) -> Design:
    """The design that has just F, w and ρ. A draw has none where ρ is NaN."""
    arrays = {"F": paper.A, "w": paper.b, "rho": paper.rho, EXISTS: ~np.isnan(paper.rho)}
    return Design(arrays if paper.U is None else arrays | {BASIS: paper.U})


def no_design(draws: int, antennas: int) -> Design:
    """So many draws that have no design."""
    F, w = (np.full((draws, *shape), np.nan, complex) for shape in ((antennas,) * 2, (antennas,)))
    return design_of(Factored(None, F, w, np.full(draws, np.nan)))


def silence(like: Design) -> Design:
    """The designs of an ST that sends nothing: ρ is 1, and every other variable is zero."""
    arrays = {name: np.zeros_like(values) for name, values in like._arrays.items()}
    ones = {name: np.ones_like(arrays[name]) for name in ("rho", EXISTS) if name in arrays}
    return Design(arrays | ones)


def silenced(design: Design, draws: Array) -> Design:
    """A design that is replaced by `silence` in the marked `draws`."""
    if not draws.any():
        return design
    quiet = silence(design[:1])._arrays
    return Design({n: np.where(by_draw(draws, x), quiet[n], x) for n, x in design._arrays.items()})


def expanded(design: Design) -> Design:
    """The same batch of designs, with F and w as full arrays in place of their factors."""
    arrays = {name: values for name, values in design._arrays.items() if name != BASIS}
    if BASIS in design._arrays:
        paper = factored(design)
        arrays |= {"F": paper.full_matrix(), "w": paper.expand(paper.b)}
    return Design(arrays)


def changed(design: Design, **arrays: Array) -> Design:
    """A design with some of its arrays replaced."""
    return Design(design._arrays | arrays)


def by_draw(values: Array, like: Array) -> Array:
    """Values (draws,), shaped to broadcast against an array (draws, ...)."""
    return values.reshape(-1, *(1,) * (like.ndim - 1))


def scaled(design: Design, **amplitudes: Array) -> Design:
    """A design in which each named variable that it has is multiplied by a factor (draws,)."""
    arrays = {name: design._arrays[name] for name in amplitudes if has(design, name)}
    return changed(design, **{n: x * by_draw(amplitudes[n], x) for n, x in arrays.items()})


def clipped(design: Design) -> Design:
    """A design whose ρ, if it has one, is moved into the range from 0 to 1."""
    if (rho := design._arrays.get("rho")) is None:
        return design
    return changed(design, rho=np.minimum(np.maximum(rho, 0.0), 1.0))


def _blank(like: Array, draws: int) -> Array:
    """The values of a variable in so many draws that have no design."""
    return np.full((draws, *like.shape[1:]), np.nan if like.dtype.kind in "fc" else 0, like.dtype)


def filled(design: Design, draws: Array, **values: float) -> Design:
    """A design in which each named variable that it has takes one value, in the marked `draws`."""
    arrays = {name: design._arrays[name] for name in values if has(design, name)}
    return changed(
        design, **{n: np.where(by_draw(draws, x), values[n], x) for n, x in arrays.items()}
    )


def dropped(design: Design, draws: Array) -> Design:
    """The same designs, but with none in the marked `draws`."""
    if not draws.any():
        return design
    names = [*variables(design), EXISTS]
    return filled(design, draws, **{n: _blank(design._arrays[n], 1).flat[0] for n in names})


def _layout(design: Design) -> dict[str, tuple[int, ...]]:
    return {name: values.shape[1:] for name, values in design._arrays.items()}


def _are_alike(first: Design, other: Design) -> bool:
    """Whether two designs have the same arrays, with the same shapes in one draw."""
    ours, theirs = first._arrays, other._arrays
    if ours.keys() != theirs.keys():
        return False
    for name, values in ours.items():  # noqa: SIM110 - this runs after each call of a scheme
        if values.shape[1:] != theirs[name].shape[1:]:
            return False
    return True


def check_alike(first: Design, other: Design) -> None:
    """Raise unless two designs have the same variables, in the same shapes."""
    if _are_alike(first, other):
        return
    ours, theirs = _layout(first), _layout(other)
    for name in ours | theirs:
        if ours.get(name) != theirs.get(name):
            shapes = (
                f"has shape {each[name]}" if name in each else "is missing"
                for each in (ours, theirs)
            )
            raise StoppingError(
                "a design needs the same variables and shapes in all draws of a point, but "
                f"{name} {next(shapes)} in one draw, and {next(shapes)} in another"
            )


def _aligned(designs: Sequence[Design]) -> list[dict[str, Array]]:
    """The arrays of several batches, under the same names. A batch with no design gets blanks."""
    if all(_are_alike(designs[0], design) for design in designs):
        return [design._arrays for design in designs]
    real = [design for design in designs if exists(design).any()]
    for design in real[1:]:
        check_alike(real[0], design)
    # Without any real design, prefer a batch that shows the shapes of the scheme's own variables.
    model = (real[0] if real else max(designs, key=lambda d: len(own_variables(d))))._arrays

    def array(design: Design, name: str) -> Array:
        values = design._arrays.get(name)
        if values is not None and values.shape[1:] == model[name].shape[1:]:
            return values
        return _blank(model[name], len(design))

    return [{name: array(design, name) for name in model} for design in designs]


def joined(designs: Sequence[Design]) -> Design:
    """The draws of several batches, in order."""
    if len(designs) == 1:
        return designs[0]
    parts = _aligned(designs)
    return Design({name: np.concatenate([part[name] for part in parts]) for name in parts[0]})


def either(is_first: Array, first: Design, second: Design) -> Design:
    """The `first` design in the draws where `is_first`, and the `second` in the others."""
    ours, theirs = _aligned([first, second])
    return Design({n: np.where(by_draw(is_first, x), x, theirs[n]) for n, x in ours.items()})
