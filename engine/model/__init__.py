"""What the rules act on: commands, events, orders, books, prices and settings."""
