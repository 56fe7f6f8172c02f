"""`make bench`: the running exchange against a bare QuickFIX acceptor, in one run."""
