"""`optimal`: the global optimum of P1, by duality at each ρ and a global search on ρ."""

from dwpt.schemes.perfect.batch import perfect_scheme
from dwpt.schemes.perfect.duality import optimal_directions, optimal_surplus, optimal_value
from dwpt.schemes.perfect.split_search import peak_finder

optimal_peaks = peak_finder(optimal_value, optimal_surplus)
design = perfect_scheme(__name__, optimal_peaks, optimal_directions)
