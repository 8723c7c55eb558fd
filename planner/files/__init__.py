"""Workbooks in, and workbooks out. Internal."""
