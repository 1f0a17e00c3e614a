"""What one plan will deliver: how results respond to the margin, and how far the coming volume may be off."""
