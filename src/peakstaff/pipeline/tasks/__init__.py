"""From a config to its tasks: what each makes and needs, whether it is done, and which share a job."""
