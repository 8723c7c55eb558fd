"""What is not known: scenario trees, uncertainty sets and samples. Internal."""
