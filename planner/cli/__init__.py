"""The command line. Its commands and flags are public; this package's names are internal."""

COMMANDS = ("check", "solve", "compare", "insights", "export", "template")
