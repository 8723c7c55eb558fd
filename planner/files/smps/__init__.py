"""The field's exchange formats: SMPS for stochastic programs, and MPS for one model."""

# The endings of an SMPS triple's files, the usual one first.
CORE, TIME, STOCH = (".cor", ".core", ".mps"), (".tim", ".time"), (".sto", ".stoch", ".stoc")
ENDINGS = (*CORE, *TIME, *STOCH)
