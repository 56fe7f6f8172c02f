"""The data folder: the journal, snapshots, their framing, and migrations."""
