"""The power field's own files, opened as ordinary studies."""

# Of files that need no others beside them.
ENDINGS = (".json", ".m")
