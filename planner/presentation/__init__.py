"""What the window, the report and the command line each show."""
