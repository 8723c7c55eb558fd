"""Excel's formulas, calculated with numbers or with symbols. Internal."""
