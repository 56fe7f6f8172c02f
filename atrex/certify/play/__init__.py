"""Playing scenarios against an exchange, and comparing what comes with what they expect."""
