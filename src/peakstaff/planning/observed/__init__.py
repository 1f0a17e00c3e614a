"""What the centre really achieved and who was there, and the model held against that."""
