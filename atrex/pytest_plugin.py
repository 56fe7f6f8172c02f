"""The `atrex` fixture."""
