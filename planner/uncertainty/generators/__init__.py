"""Scenarios made, and thinned out."""
