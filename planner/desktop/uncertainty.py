"""The drafts and generators behind the editors."""

from planner.files.history_csv import history_table, read_observations
from planner.uncertainty.conditions import Conditions
from planner.uncertainty.distributions import Marginal, Sampling, Shape, sample
from planner.uncertainty.drafts import tree_edits
from planner.uncertainty.drafts.lattice import LatticeStage, some_paths, stages_of
from planner.uncertainty.drafts.limits import LimitDraft, Term, limit_drafts, with_limit_drafts
from planner.uncertainty.drafts.ranges import SetDraft, with_set_draft
from planner.uncertainty.drafts.series import Series, all_series, clipped, tidied
from planner.uncertainty.drafts.set_geometry import covered, fitted, projection, why_outside
from planner.uncertainty.drafts.tree import Cells, Fault, TreeDraft
from planner.uncertainty.drafts.tree_edits import EditError, set_values
from planner.uncertainty.drafts.tree_sheets import UndrawableError, draft_of, fan_of, with_draft
from planner.uncertainty.generators.chains import STATE_NAMES, chain_of_history, chain_of_levels, with_chains
from planner.uncertainty.generators.factors import MOST_SCENARIOS, Factor, combinations
from planner.uncertainty.generators.history import Use, read_history
from planner.uncertainty.generators.paths import TAIL, Paths, statistics_of
from planner.uncertainty.generators.reduction import clustered, reduced
from planner.uncertainty.sheets.ranges import split_groups
