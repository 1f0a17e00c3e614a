"""The least costly head counts at which each of several queues meets its own target in every row of time."""
