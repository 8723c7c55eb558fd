"""The planner’s own workbook, as Excel shows it."""
