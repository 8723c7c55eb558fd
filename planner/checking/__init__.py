"""From a study to a problem, or to findings."""
