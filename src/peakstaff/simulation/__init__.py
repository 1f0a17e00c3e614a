"""From a model and a schedule to tallies. The simulator does not know how the schedule was chosen."""
