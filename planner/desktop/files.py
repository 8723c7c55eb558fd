"""Opening, importing, saving and exporting."""

from planner.files.formats.grid import CellGrid
from planner.files.opening import open_files, read_again
from planner.files.own_files import CREATOR
from planner.files.reading import DoubtfulError, gather
from planner.files.reading.gathering import Gathered
from planner.files.reading.ledger import Entry
from planner.files.reading.proposing.answers import Need, answerable, answered, is_given, left_out, needs_of, recast
from planner.files.reading.recipes import Reading, shaped
from planner.files.reading.rivals import difference
from planner.files.reloading import with_new_figures
from planner.files.report import write_report
from planner.files.solver_workbooks import OPEN_MODEL, SeveralModelsError, copy_ending, model_sheets, write_copy
from planner.files.study_file import ENDING, Saved, read_study, write_study
from planner.files.template import template_study
from planner.files.tidy import export_data
from planner.files.writing import write_atomically
