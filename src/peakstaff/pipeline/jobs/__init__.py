"""What each rule runs. A job is a module whose `run` does one task, from the arguments in the job's spec."""
