"""The reports of a plan with several queues."""
