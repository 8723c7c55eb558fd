"""Pictures that need only a painter, so that the window and paper show the same."""
