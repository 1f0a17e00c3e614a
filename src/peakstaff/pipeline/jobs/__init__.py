"""What each rule runs. A job is a module whose `run` takes the spec that the study wrote for it."""
