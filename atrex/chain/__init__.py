"""Reads an option chain from a table; docs/chains.md says what is accepted."""

from atrex.chain.model import Chain, ChainRow
from atrex.chain.reader import read_chain

__all__ = ["Chain", "ChainRow", "read_chain"]
