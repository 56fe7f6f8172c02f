"""Showing results: in the terminal, as JUnit XML and as a page of message ladders."""
