"""The panels of a plan's figures and charts. `pictures.py` chooses among them."""
