"""The jobs of a plan. Each reads its stored inputs, calls one step of `planning/`, and stores the result."""
