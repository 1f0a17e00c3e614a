"""Several queues and the groups that serve them. Each queue is first planned as if it had a team of its own."""
