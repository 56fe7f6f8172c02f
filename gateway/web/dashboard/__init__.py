"""The page at `/`, and the calls that only it makes."""
