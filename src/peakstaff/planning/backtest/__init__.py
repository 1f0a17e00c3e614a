"""How each way of planning would have done on the held-out days."""
