"""The FIX session layer: connections, logon, QuickFIX, the message store and resends."""
