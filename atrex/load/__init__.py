"""Seeded order flow, and a FIX sender light enough not to be what is measured."""
