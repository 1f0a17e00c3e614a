"""The jobs that a plan with several queues has besides those of each queue."""
