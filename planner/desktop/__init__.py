"""All that the window may use of the engine, beside the plain data of `planner.study`, by when it is needed."""
