"""The sample workbooks, installed as `planner.samples`. `build.py` writes them."""
