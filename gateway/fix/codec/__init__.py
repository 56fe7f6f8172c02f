"""FIX as bytes: framing, parsing and tags."""
