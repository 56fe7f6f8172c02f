"""Running the exchange: start-up, wiring, child processes, logging and access."""
