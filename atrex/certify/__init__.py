"""Scenario files: reading them, playing them, reporting on them, and making them from a journal."""
