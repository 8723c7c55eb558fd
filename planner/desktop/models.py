"""Exporting a model, which loads the solver."""

from planner.files.smps.writing import export_model
