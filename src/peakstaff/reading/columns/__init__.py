"""Which column has which role, and what it then says."""
