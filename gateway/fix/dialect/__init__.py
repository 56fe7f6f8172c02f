"""What the messages mean: requests become commands, and events become reports."""
