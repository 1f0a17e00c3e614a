"""Plans outside the workflow's rules: making one in memory or in a project, and finding and tracking a stored one."""
