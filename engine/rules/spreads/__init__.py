"""Spreads: orders for several series at one net price. They have no range (2018-16, note 12)."""
