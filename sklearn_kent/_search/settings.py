"""The tuning constants of the search, each with its reason.

Gains are totals of log-likelihood over the sketch. After a change here, run
``benchmarks.optimum``, ``benchmarks.selection`` and ``benchmarks.clustering``.
"""

from typing import NamedTuple


class Effort(NamedTuple):
    """Where accelerated EM stops."""

    gain: float  # in one cycle
    max_cycles: int


# Sketches: the most rows that stand for the data
CHECK_ROWS = 2**9  # in which ties and circles are looked for
START_ROWS = 2**12  # on which a start for EM is sought
ROWS_PER_COMPONENT, MOST_START_ROWS = 200, 2**16  # a large mixture gets more
SELECTION_ROWS = 2**14  # on which a selector seeks its candidates
OVERSAMPLING = 16  # rows that the chunks of a Dask array return for each one kept

# Neighbourhoods
SMALLEST_NEIGHBORHOOD = 5  # rows: as many as a component has parameters
N_TREES = 2  # a second tree usually keeps whole a cluster that the first one cuts

# Moves
N_REFINEMENTS = 4  # iterations of EM that suffice to rank moves
SPLIT_DISTANCE = 0.7  # standard deviations, of each half from the middle
# Overlapping components draw apart slowly, so a thorough step splits each in several
# directions, and refines for longer.
N_DIRECTIONS, MANY_REFINEMENTS = 4, 16

# Local search
ROUGH = Effort(1.0, 3)  # enough to compare rivals
FINE = Effort(0.02, 40)  # for the one that wins
N_RIVALS = 3  # moves that get a full EM at each step
N_PLACES = 8  # where a leap tries a component; a larger mixture tries one for each
N_ATTEMPTS = 6  # at a step whose rivals all collapse
SAME_MOVE = 0.8  # overlap above which two moves lead to the same optimum
INDEPENDENT = 0.2  # overlap below which two moves can be made together
STEP_SHARE = 0.25  # moves that one step may make, for each component
THOROUGH_SIZE = 20  # larger mixtures try one move a step, and take no steps back

# Floating search
PROGRESS = 0.2  # a smaller gain is the same optimum, converged a little further
WEAK = 3.0  # try to move a component that gains under this many times a new one
N_ROUNDS = 2  # failed attempts to move such a component, before giving up
MAX_EXCHANGES = 12  # bounds the time where data have far more clusters than are asked
SLOW_GROWTH = 0.01  # a step that adds a smaller share has run out of good moves

# Collapse
MIN_DISTINCT = 3.5  # rows that a component needs: any three lie on a circle
MIN_EFFECTIVE = 3.0  # the same for Kish's effective number, if weights are uneven
MIN_WIDTH = 0.35  # in steps of rounding; a narrower component fits the rounding itself
FEW_ROWS = 4  # so few rows can look thin by chance, so they need no least width
# A component with MANY_DISTINCT rows is kept even if one of them is very heavy. If it
# also has LARGE_SHARE of the weight, it is kept even if it reaches `max_kappa`.
MANY_DISTINCT, LARGE_SHARE = 20, 0.02
GRID_STEPS = 1e-3, 10.0  # degrees, between which a grid of rounding is looked for

# Rare clusters
# The finest grid that counts rows has cells 0.3 degrees wide. A cluster larger than the
# cells of the coarsest would already have shown in the sketch.
MOST_CELLS_ACROSS, FEWEST_CELLS_ACROSS = 512, 8
LEAST_EXCESS = 2.0  # the count over the expected one; a mere misfit is seldom as large
MOST_EXCESSES = 32  # that are tried in one pass
PEAK_CLEARANCE = 3.0  # a new peak must be the highest within so many deviations
ROWS_AT_EXCESS = 512  # enough to fit one component

# Starts that need no search
START_NOISE = 0.1  # the uniform component's weight
SEED_WEIGHT = 0.05  # that of a component at a user's seed
SEED_SHARES = 0.01, 0.05, 0.25  # of the rows, that it is sized to cover
