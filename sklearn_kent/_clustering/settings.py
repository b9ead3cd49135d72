"""The tuning constants of clustering, stage by stage, each with its reason.

After a change here, run ``benchmarks.clustering``.
"""

# Prepare
CLUSTER_ROWS = 4096  # in the sketch; more rows only add detail within the clusters
SMALL_ROWS = 16  # a component with fewer rows of the sketch is barely seen in it
MANY_SMALL = 16  # such components, for the sketch to be doubled
EXTENT = 25.0  # degrees: about the largest patch of the sphere that is nearly flat
COARSEST_STEP = 15.0  # degrees: nobody rounds an angle more coarsely
FEWEST_PILED = 4  # readings that share an angle, for it to count as rounded
HEAVY = 2.0  # times the weight of its heavier neighbours, for a row to be heavy

# Fit
FEW_SAMPLES = 500  # with fewer the search has many optima, and is made more thorough
LONE_OVAL_ODDS = 2.0  # log odds against one oval alone: users expect several clusters
LOG_KAPPA_RANGE = 7.0  # the breadth of the flat prior of log kappa
LIKE_SHARE = 0.75  # the prior chance that a component's kappa is like another's
LIKE_KAPPAS = 0.3  # the standard deviation of log kappa among those that are alike
ELONGATION = 0.7  # the prior's deviation for the log of an oval's length over its width
CLOSE_ODDS = 5.0  # log odds under which the choice between two models is a close call
# One more component only polishes the others if it holds more than this share of the
# rows, and yet gains less than this in mean log density.
POLISH_SHARE, POLISH_GAIN = 0.01, 0.02

# Group
OVERLAP = 0.45  # the Bhattacharyya coefficient of two normals that barely have a valley
CONTRAST = 3.5  # times as tall as a broader group, for a cluster to stand on it
FAINT = 5.0  # times the uniform density, under which a background is noise
MINOR = 0.05  # a group with less of the weight does not count as one of the main sets
CENTERED = 0.6  # standard deviations: a peak this near a group's centre is its core
REACH = 3.0  # standard deviations: a peak this near a group's centre lies within it
APART = 5.0  # standard deviations from each side, past which a gap needs no test
TRUSTED_SAMPLES = 2000  # with more, small valleys come from misfit and not from chance
STRENGTH = 3.2  # how much deeper than chance a valley must be; see `Valleys.is_real`
SHALLOW = 0.6  # of the lower peak: the rows themselves must show a shallower valley
RIDGE = 1.4  # length over width, from which two groups may be pieces of a girdle
SIGNIFICANT = 3.5  # standard errors by which the rows must show a valley along a ridge

# Label
TAIL_WIDER = 2.3  # than its cluster; two such scales come close to Student's t
SIMPLER_LOSS = 0.05  # of log density a row, for one component and one tail a cluster
N_ITERATIONS = 5  # of EM: enough to settle a cluster, too few for it to wander off
