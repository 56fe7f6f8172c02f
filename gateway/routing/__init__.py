"""Routing: our FIX sessions with the away exchanges, and their control APIs."""
