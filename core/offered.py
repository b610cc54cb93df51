"""What built-in parts are written against. Plugin authors get them by subject, from `evoquay`."""

from evoquay.core.calling.fingerprint import fingerprint
from evoquay.core.catalogue.hooks import Lazy, hookimpl, shipped_presets
from evoquay.core.contracts.algorithm import Algorithm, PopulationSearch, Search, Solver, check_improver
from evoquay.core.contracts.black_box import BadAnswer, BlackBox, CallPolicy, HasBlackBox
from evoquay.core.contracts.budget import Budget, Stop
from evoquay.core.contracts.capabilities import (
    HasConstructions,
    HasDistances,
    HasExactModel,
    HasLowerBound,
    HasMoves,
    HasPriors,
    HasRelaxation,
    HasRepair,
    HasVariants,
)
from evoquay.core.contracts.chart import Box, Chart, Line
from evoquay.core.contracts.context import Context, Improver
from evoquay.core.contracts.evaluator import ConstrainedScores, Evaluator, Scores
from evoquay.core.contracts.genomes import genome_identities
from evoquay.core.contracts.models import Colony, Construction, ExactModel
from evoquay.core.contracts.moves import Moves
from evoquay.core.contracts.operators import Crossover, Mutation, Replacement, Selection
from evoquay.core.contracts.part import Count, PopulationSize, Probability, Settings, named, require_fit
from evoquay.core.contracts.planning import ForPlanners, Listing
from evoquay.core.contracts.population import Floats, Genomes, Ints, Population
from evoquay.core.contracts.problem import Case, InvalidPlan, Objective, Plan, Problem, Recipe, Verdict, plan_rows
from evoquay.core.contracts.representation import KeyKinds, Representation
from evoquay.core.contracts.solution import Solution
from evoquay.core.engine.archive import thinned
from evoquay.core.engine.clock import clocks_paused, pause_clocks, resume_clocks
from evoquay.core.errors import InputError, RunError, quoted, require_extra, unknown
from evoquay.core.errors import Place as Where
from evoquay.core.execution.nested import default_plan
from evoquay.core.files.bad_rows import BadRows, read_each
from evoquay.core.files.cache import cache_folder
from evoquay.core.files.calendar import Calendar
from evoquay.core.files.dates import SERIAL_DATES, looks_like_date, proven_order, read_moment
from evoquay.core.files.grid import Cell, sheet_names
from evoquay.core.files.header import Header, NoHeader, find_header, heading_key, refuse_misspellings
from evoquay.core.files.numbers import int_if_whole, read_number
from evoquay.core.files.source import Source
from evoquay.core.files.table import Row, Table
from evoquay.core.files.writing import write_file
from evoquay.core.garbage import loading
from evoquay.core.quiet import warnings_ignored
from evoquay.core.spec.instances import instance_files
from evoquay.core.user_code.command import Command
from evoquay.core.user_code.local_function import LocalFunction
from evoquay.core.user_code.process_state import may_seed
from evoquay.core.wording import cell_in_words, counted, listed

# The field's usual names.
CheckResult = Verdict
InstanceGenerator = Recipe
LocalSearch = Improver

__all__ = [
    "SERIAL_DATES",
    "Algorithm",
    "BadAnswer",
    "BadRows",
    "BlackBox",
    "Box",
    "Budget",
    "Calendar",
    "CallPolicy",
    "Case",
    "Cell",
    "Chart",
    "CheckResult",
    "Colony",
    "Command",
    "ConstrainedScores",
    "Construction",
    "Context",
    "Count",
    "Crossover",
    "Evaluator",
    "ExactModel",
    "Floats",
    "ForPlanners",
    "Genomes",
    "HasBlackBox",
    "HasConstructions",
    "HasDistances",
    "HasExactModel",
    "HasLowerBound",
    "HasMoves",
    "HasPriors",
    "HasRelaxation",
    "HasRepair",
    "HasVariants",
    "Header",
    "Improver",
    "InputError",
    "InstanceGenerator",
    "Ints",
    "InvalidPlan",
    "KeyKinds",
    "Lazy",
    "Line",
    "Listing",
    "LocalFunction",
    "LocalSearch",
    "Moves",
    "Mutation",
    "NoHeader",
    "Objective",
    "Plan",
    "Population",
    "PopulationSearch",
    "PopulationSize",
    "Probability",
    "Problem",
    "Recipe",
    "Replacement",
    "Representation",
    "Row",
    "RunError",
    "Scores",
    "Search",
    "Selection",
    "Settings",
    "Solution",
    "Solver",
    "Source",
    "Stop",
    "Table",
    "Verdict",
    "Where",
    "cache_folder",
    "cell_in_words",
    "check_improver",
    "clocks_paused",
    "counted",
    "default_plan",
    "find_header",
    "fingerprint",
    "genome_identities",
    "heading_key",
    "hookimpl",
    "instance_files",
    "int_if_whole",
    "listed",
    "loading",
    "looks_like_date",
    "may_seed",
    "named",
    "pause_clocks",
    "plan_rows",
    "proven_order",
    "quoted",
    "read_each",
    "read_moment",
    "read_number",
    "refuse_misspellings",
    "require_extra",
    "require_fit",
    "resume_clocks",
    "sheet_names",
    "shipped_presets",
    "thinned",
    "unknown",
    "warnings_ignored",
    "write_file",
]

UNPROMISED = (
    "Where",
    "cell_in_words",
    "read_moment",
    "BadRows",
    "read_each",
    "SERIAL_DATES",
    "looks_like_date",
    "proven_order",
    "Cell",
    "sheet_names",
    "Header",
    "NoHeader",
    "find_header",
    "heading_key",
    "refuse_misspellings",
    "ForPlanners",
    "Listing",
    "write_file",
    "listed",
    "counted",
    "default_plan",
    "BadAnswer",
    "BlackBox",
    "clocks_paused",
    "shipped_presets",
    "CallPolicy",
    "Command",
    "HasBlackBox",
    "fingerprint",
    "genome_identities",
    "loading",
    "may_seed",
    "quoted",
    "read_number",
    "int_if_whole",
    "thinned",
    "warnings_ignored",
)
"""For built-in parts alone."""
