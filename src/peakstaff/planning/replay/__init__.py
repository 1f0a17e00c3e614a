"""Real or simulated days, run through the queues against a staffing."""
