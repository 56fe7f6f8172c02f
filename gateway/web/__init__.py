"""HTTP: the control API and the dashboard."""
