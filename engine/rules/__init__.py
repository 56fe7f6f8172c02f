"""The trading rules, a file for each. They read no clock and touch no socket or file."""
