"""From a model and a target to a schedule, by formula."""
