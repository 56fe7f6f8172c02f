"""Simulated away exchanges: FIX counterparties with quotes of their own, and a control API."""
