"""From a config to cells, tasks and jobs."""
