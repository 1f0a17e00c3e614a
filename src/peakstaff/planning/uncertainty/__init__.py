"""What a staffing will deliver, given that the forecast is uncertain."""
