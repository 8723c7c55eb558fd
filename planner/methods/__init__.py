"""Solution methods. They work on the staged program, and know no family. Internal."""
