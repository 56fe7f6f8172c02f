"""The trading rules, and the core that orders and journals their commands. Internal."""
