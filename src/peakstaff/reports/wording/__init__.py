"""Every note, warning and number format that a user reads."""
