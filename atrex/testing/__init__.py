"""Atrex's public Python surface: a private exchange and a FIX client, for your own tests."""
