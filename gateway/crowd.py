"""The firms of the live market.

A CompID is bytes read as Latin-1, which has no such brackets: no FIX client can be one of these.
"""

MAKERS = ("⟨maker 1⟩", "⟨maker 2⟩", "⟨maker 3⟩")
TAKERS = ("⟨taker 1⟩", "⟨taker 2⟩")
CROWD = frozenset(MAKERS + TAKERS)
