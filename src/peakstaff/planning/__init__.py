"""From files to a plan. `spec.py` says what is asked for, `steps.py` runs the steps, and `plan.py` is the result."""
