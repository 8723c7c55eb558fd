"""The only calls to HiGHS, SCIP and Dask."""
