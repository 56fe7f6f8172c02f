"""Certifying a user's own FIX client."""
