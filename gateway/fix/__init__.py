"""FIX: the wire and its sessions, and the acceptor that firms connect to."""
