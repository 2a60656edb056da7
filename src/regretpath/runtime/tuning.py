"""The constants that were tuned. They change the speed of a run, never whether its answer is right.

Each group names the benchmarks whose targets rest on its values, and by which a change must be judged. Run
them with `regretpath benchmark NAME`. Tolerances decide what is proved, and are in `network/tolerances.py`.
"""

# ------------------------------------------------------------------------------------------------------------
# Strong pegging. Benchmarks: manhattan, complete-250, complete-1000 and grids.

# Up to this many arcs, every rule runs even if one of our own methods follows.
CHEAP_PEGGING_ARCS = 5_000
# In a region, one bound fixing is enough if it leaves at most this many open arcs for each arc of the path.
NARROW_CORRIDOR = 40
# A round must take this share off the arcs for another to follow, before one of our methods.
LEAST_GAIN_BEFORE_A_METHOD = 0.3
# The same before a Pyomo model, which costs far more for each arc that is left.
LEAST_GAIN_BEFORE_A_MODEL = 0.1
# The same for a tree, where each arc counts once for each destination.
LEAST_GAIN_FOR_A_TREE = 0.03
# Rounds of the double oracle in the first bound fixing, which runs on the most arcs.
FIRST_FIXING_ROUNDS = 8
# Rounds in each later bound fixing.
LATER_FIXING_ROUNDS = 40
# The double oracle stops when its bound can gain no more than this share of the gap.
GAME_CLOSENESS = 0.02
# The weight of a side's best strategy so far in the blend that the other side answers, under every criterion.
REPLY_DAMPING = 0.6
# Arcs that the double oracle visits between two looks at the clock.
GAME_ARC_VISITS = 2_000_000

# ------------------------------------------------------------------------------------------------------------
# Pegging for trees. Benchmarks: tree-destination, tree-joint and tree-arcs.

# The most times that the rule `exchange` tightens its bounds on the paths' lengths.
EXCHANGE_ROUNDS = 40
# Rounds of fictitious play in bound fixing under `joint`.
JOINT_FIXING_ROUNDS = 60
# Rounds of fictitious play in bound fixing under `arcs`.
ARCS_FIXING_ROUNDS = 30
# The share of the time left that `flow_fixing` spends on the destinations' least regrets.
FLOW_FIXING_SHARE = 0.5

# ------------------------------------------------------------------------------------------------------------
# The search for weak paths, which classifies the arcs. Benchmark: classify.

# Visits to arcs that the search may spend on one arc in the first round.
WEAK_PATH_FIRST_EFFORT = 20_000
# The factor by which each further round allows more.
WEAK_PATH_EFFORT_GROWTH = 8
# Visits to arcs between two looks at the clock.
WEAK_PATH_STEP = 1_000_000
# The seconds after which `classify` stops by default, and the rule `persistence` always.
CLASSIFY_SECONDS = 60.0
# The share of that time that `classify` may spend on the paper's tests 1 and 3.
PAPER_TESTS_SHARE = 0.5
# The share of the time left that the rule `persistence` may use.
PERSISTENCE_SHARE = 0.5

# ------------------------------------------------------------------------------------------------------------
# The portfolio of path methods. A share of 1 is an equal one, and a head start is in seconds. Benchmarks:
# shapes, ladders, hard-files and long-grids.

# The method that last narrowed the gap gets this many times its usual share of the time.
LEADER_SHARE = 3
# The share by which a method's bound must narrow the gap for it to become that leader.
LEADER_GAIN = 0.02
# It leads until it has used this many times the seconds that it had used at that gain.
LEAD_DURATION = 4
# One sweep first runs alone for this long for each arc: on the core if there are cycles, and else in full.
SWEEP_SECONDS_PER_ARC = 3e-5
# Seconds that are added to that head start.
SWEEP_HEAD_START = 0.15
# The share of the sweep on the core where there are no cycles.
CORE_ACYCLIC_SHARE = 0.3
# The share and the head start of the branch and bound.
SEARCH_TIME = (0.05, 0.05)

# ------------------------------------------------------------------------------------------------------------
# The sweep and the core. Benchmarks: layered, grids, long-grids, million, trips, state and
# state-second-routes.

# If the mean cut has no more nodes than this, the sweep is quicker than further pegging.
NARROW_CUT = 30
# Above this many arcs, unused arcs are removed before the first pass.
SWEEP_SHRINKING_ARCS = 5000
# Labels kept at each node in the first pass.
FIRST_BEAM = 16
# The factor by which the beam widens when a pass has dropped labels that may matter.
BEAM_GROWTH = 8
# The same under limits, after a slow pass that left the incumbent as it was. A proof then needs most labels.
LIMITED_BEAM_GROWTH = 512
# A node's labels get signatures, which spare most dominance tests, once there are this many.
SIGNED_LABELS = 32
# Operations on labels in one step, after which another method may have its turn.
SWEEP_EFFORT = 3_000_000
# Nodes that the searches for shortcuts or excursions reach in one step.
DETOUR_EFFORT = 300_000
# After a pass of more operations than this, windows are solved before the beam widens.
SLOW_PASS_EFFORT = 10_000_000
# Rounds of the double oracle that are played first.
SLOW_PASS_GAME_ROUNDS = 100
# A window spans about this many arcs of the path.
WINDOW_ARCS = 130
# The way is cut into at least this many slices, of which each window takes two.
FEWEST_WINDOW_SLICES = 6
# A window is given up if it needs a wider beam than this.
WINDOW_WIDEST_BEAM = 1024
# The sweep on the core gives up if there are more shortcuts than this.
CORE_MOST_SHORTCUTS = 1_000_000
# Under limits, it has shortcuts only if the arcs that use a resource are at most this many times a path's.
CORE_MOST_KEPT_PATHS = 5
# A sweep gives up once its labels take this much memory, since their room grows by doubling.
SWEEP_MOST_BYTES = 300e6
# It gives up if the cuts hold more nodes than this in all.
MOST_CUT_ENTRIES = 30_000_000
# It gives up if the excursions hold more arcs than this in all.
MOST_EXCURSION_ARCS = 20_000_000

# ------------------------------------------------------------------------------------------------------------
# The other path methods. Benchmarks: shapes and hard-files.

# Rounds of the double oracle at each node of the branch and bound.
SEARCH_ROUNDS = 12
# As GAME_CLOSENESS, at those nodes, where branching is cheaper than a closer bound.
SEARCH_CLOSENESS = 0.3
# Above this many arcs, a node's network is shrunk once half of its open arcs have closed.
SEARCH_SHRINKING_ARCS = 500
# With more open arcs than this, HiGHS does not get past its root node.
MILP_MOST_OPEN_ARCS = 100_000
# The enumeration of paths gives up after this much work.
ENUMERATION_ARC_VISITS = 20_000_000

# ------------------------------------------------------------------------------------------------------------
# The criteria for paths other than the regret. Benchmarks: criteria, relative-layered, budgeted-state and
# criteria-shapes.

# A game plays so few rounds that its new replies hold at most this many costs.
MOST_REPLY_COSTS = 20_000_000
# Up to this many scenarios are replies from the start. Further ones are added when a path needs them.
FIRST_SCENARIOS = 32
# The seconds for which the sweep against a list of replies first runs alone, in each direction.
MINIMAX_HEAD_START = 0.1
# The seconds for which bisection first runs alone.
BISECTION_HEAD_START = 0.15
# It runs alone for this much longer for each arc.
BISECTION_SECONDS_PER_ARC = 1e-5
# Operations on labels after which it starts again with more mixtures of the replies.
PLAIN_LABELS_EFFORT = 3_000_000
# How many mixtures then bound each label.
LABEL_MIXTURES = 128
# They are drawn from a Dirichlet distribution of this concentration.
MIXTURE_CONCENTRATION = 2.0
# Its mean is the game's mixed strategy, with this share spread evenly over all the known replies.
MIXTURE_SPREAD = 0.2
# The share of the time for Benders decomposition.
BENDERS_SHARE = 0.2
# The seconds that `explain` spends on the least value under each other criterion.
OTHER_CRITERION_SECONDS = 0.5
# The seconds that it spends on the regret of each baseline under `joint`, which takes a MILP.
BASELINE_SECONDS = 2.0

# ------------------------------------------------------------------------------------------------------------
# Limits on resources. Benchmarks: questions, toll-complete and toll-manhattan.

# The greatest price for all of a resource, in multiples of the shortest length under u.
GREATEST_PRICE = 100.0
# The share of the time for the best route without the limits, which may turn out to be within them.
UNLIMITED_SHARE = 0.25
# The most seconds for that route.
UNLIMITED_SECONDS = 30.0
# With stops and a time limit: the share for a spare route, which is allowed but may not be optimal.
SPARE_ROUTE_SHARE = 0.3
# The seconds for each arc of each leg that joining the legs and finding a first route take, without a pause.
CHAIN_SECONDS_PER_ARC = 1.2e-6
# One later step on the joined legs takes about this share of that time.
CHAIN_STEP_SHARE = 0.15
# The most bisection steps on the price of the resources, for a spare route.
PRICING_STEPS = 12
# Rounds of the double oracle in each bound fixing, since it must find the prices too.
PRICED_FIXING_ROUNDS = 60
# The standard deviation of the logarithm of the prices in the mixtures that bound a label.
PRICE_SPREAD = 0.7

# ------------------------------------------------------------------------------------------------------------
# The criterion `restricted`. Benchmarks: restricted-manhattan, restricted-shapes and restricted-loose.

# The most cutting planes for the Lagrangian multipliers of a constrained shortest path.
MULTIPLIER_ROUNDS = 60
# Operations on labels after which a constrained shortest path no longer trusts the last one's multipliers.
OLD_MULTIPLIERS_EFFORT = 100_000
# Operations on labels for a constrained shortest path within the game, which need not be proved.
CONSTRAINED_PATH_EFFORT = 10_000_000
# The most labels of a constrained shortest path in exact arithmetic.
MOST_PRECISE_LABELS = 50_000
# The seconds for which the sweep over the rival's states first runs alone.
STATE_SWEEP_HEAD_START = 20.0
# The factor by which its beam widens after a pass that found no new rival.
STATE_BEAM_GROWTH = 4
# After this beam it widens twice at once, since few rivals are found later and each pass is slow.
STATE_LAST_NARROW_BEAM = 1024
# The most walks of one pass whose true rivals are sought.
WALKS_LEARNT_FROM = 8
# Between two known states of a node, each whole amount gets a state if there are at most this many.
MOST_AMOUNTS_BETWEEN = 16

# ------------------------------------------------------------------------------------------------------------
# The least regret of each destination of a tree. Benchmarks: tree-manhattan, tree-cities and tree-threads.

# Rounds of the double oracle for a node that starts from its parent's strategies.
DESTINATION_FIRST_ROUNDS = 3
# As GAME_CLOSENESS, for those rounds.
DESTINATION_CLOSENESS = 0.05
# The most paths in either side's strategy.
DESTINATION_MOST_PATHS = 150
# Strategies are no longer kept once they hold this many arcs over all destinations.
MOST_STRATEGY_ARCS = 50_000_000
# How often the distance between rings of proved nodes is halved. It begins at the gap.
RING_HALVINGS = 3
# The time for the first attempt to prove a node's least regret.
PROOF_FIRST_SECONDS = 1.0
# The factor by which each further attempt gets more time.
PROOF_TIME_GROWTH = 4
# How long one thread works on nodes before the bounds are passed on.
DESTINATION_TURN_SECONDS = 0.1
# Thresholds are rounded up to a power of this, so that many nodes share one band.
BAND_STEP = 1.15
# A band is cut out only if it closes this share of the arcs.
BAND_LEAST_CLOSED = 0.3
# Rounds of the double oracle before each narrowing of a corridor.
CORRIDOR_ROUNDS = (0, 10, 30)
# A corridor with fewer arcs than this is narrowed no further.
SMALL_CORRIDOR_ARCS = 60
# Nodes that a tree kernel searches between two looks at the clock.
TREE_EFFORT = 2_000_000

# ------------------------------------------------------------------------------------------------------------
# The tree search under `destination`. Benchmarks: tree-destination and tree-baseline.

# The exact search first runs alone for this long for each node.
PATH_CHOICE_SECONDS_PER_NODE = 0.02
# Seconds that are added to that head start.
PATH_CHOICE_HEAD_START = 1.0
# A node's first list reaches this many times the excess regret of the incumbent's path.
FIRST_LEVEL = 1.2
# The factor by which a list's level grows when the list proves too short.
LEVEL_GROWTH = 2.5
# Steps for the first attempt to list a node's paths. Each further attempt gets twice as many.
LISTING_EFFORT = 2_000
# If an LP round leaves this share of the gap, the MILP is solved as well.
LP_STALLED = 0.97
# The search gives up once its lists hold this many paths.
MOST_LISTED_PATHS = 1_000_000
# The most rivals that bound the prefixes while one node's paths are listed.
MOST_LISTING_CUTS = 200
# A new parent is tried only if its regret is within this many times the node's.
WORST_PARENT = 1.25
# The nodes that are measured before a move of a subtree may be given up as a loss.
MOVE_SAMPLE = 3
# The share of the time for simulated annealing.
ANNEALING_SHARE = 0.3
# Passes over all arcs in each cooling.
ANNEALING_PASSES = (10, 30, 100, 300, 1000, 3000)
# The first temperature, as a share of a node's mean regret.
ANNEALING_TEMPERATURE = 0.08
# Moves that share one random threshold.
ANNEALING_ARCS_PER_DRAW = 100

# ------------------------------------------------------------------------------------------------------------
# Trees under `joint`. Benchmark: tree-joint.

# With more arcs than this, HiGHS gets nowhere on the master and overruns its time limit.
JOINT_MOST_ARCS = 100_000
# The memory that the master needs for each arc.
JOINT_BYTES_PER_ARC = 10_000
# The share of the time left for the master. The rest is for evaluating its tree.
JOINT_MASTER_SHARE = 0.85
# The share of the time left for finding the next rival.
JOINT_RIVAL_SHARE = 0.5
# The share of the time left for evaluating a solver's solution, where that is a search.
EVALUATION_SHARE = 0.3
# With more flow variables than this, HiGHS does not finish the root LP of the rival's MILP.
RIVAL_MOST_FLOWS = 400_000
# The memory that this MILP needs for each flow variable.
RIVAL_BYTES_PER_FLOW = 3000

# ------------------------------------------------------------------------------------------------------------
# Edited models. Benchmark: questions.

# The fewest arcs that are open in the first partial model. A long path gets more.
PARTIAL_FIRST_ARCS = 50
# The factor by which each further partial model grows.
PARTIAL_GROWTH = 4
# Rounds of the double oracle that rank the arcs.
PARTIAL_GAME_ROUNDS = 100
# The share of the time left for each such bound.
PARTIAL_BOUNDING_SHARE = 0.3
# The share of the time, and the most seconds, for the search on a path with arcs fixed to one, before HiGHS.
FIXED_ONE_SEARCH_TIME = (0.25, 1.0)
# The most rows of the modeller's that are examined as resource constraints.
MOST_RESOURCE_ROWS_TRIED = 10
# The most of those that the game prices.
MOST_RELAXED_RESOURCES = 3

# ------------------------------------------------------------------------------------------------------------
# Safeguards. No benchmark times these: the tests in tests/solvers and tests/runtime exercise them.

# The rescue truncates the intervals at twice these multiples of the regret, in turn.
TRUNCATED_WIDTHS = (1, 200)
# If the regret falls by more than this factor, the lengths are reduced anew.
RESCUE_RESCALING = 4
# How many paths that tie to within rounding are excluded one by one, before enumeration takes over.
MOST_NEAR_TIES = 8
# A model that was scaled for sums this many times greater still resolves a solution.
EDITED_RESCALING = 8
# The rival's MILP gets reduced lengths if the tree's cost is this many times its regret.
RIVAL_RESCALING = 100
# Points that are cut off one by one before a badly scaled row is reported instead.
MOST_NO_GOOD_CUTS = 50
# The memory of Pyomo and HiGHS together, for each variable or row.
MODEL_BYTES_PER_ITEM = 1100
# Seconds that Pyomo takes to give a model to SCIP, for each second that it took to build it.
HANDOVER_PER_BUILD = 2.0
# A solver that stops this close to the deadline counts as stopped by it.
LAST_MOMENT_SECONDS = 0.1
# After inexact pegging, the share of the time limit that first goes to a valid bound.
EARLY_BOUND_SHARE = 0.1
# The time for that bound where there is no time limit.
UNLIMITED_BOUND_SECONDS = 10.0
# The least time for evaluating the answer, even after the time limit.
VERIFYING_SECONDS = 1.5

# ------------------------------------------------------------------------------------------------------------
# Regions. Benchmarks: short-trips, short-table, long-table and trips.

# A trip on a network with fewer arcs than this is solved without a region.
REGION_LEAST_ARCS = 2_000
# So is a trip whose destination is further from its origin than this share of the nodes are.
REGION_MOST_SHARE = 0.99
# Under a limit, so is each further leg once the earlier legs have touched this many times the network.
REGIONS_MOST_SHARE_IN_ALL = 1.0
# Under a limit or an overlap, the first horizon is this many times the one that the best route needs.
REGION_ROOM = 1.2
# If a region holds no allowed route, the next horizon is this many times as far.
REGION_GROWTH = 1.6
# The horizon grows until the regions have this many times the arcs.
REGION_ARCS_GROWTH = 4
# If one step multiplies the arcs by less than this, the next step is squared.
REGION_SLOW_GROWTH = 1.5
