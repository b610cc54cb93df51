import evoquay.core

from .local_search.annealer import Annealer as Annealer
from .local_search.exact import run_cp_sat as run_cp_sat
from .local_search.slices import Slice as Slice
from .local_search.slices import run_in_slices as run_in_slices

CROSSOVERS: dict[str, evoquay.core.Lazy]
MUTATIONS: dict[str, evoquay.core.Lazy]
