"""What `peakstaff track` prints, and its page."""
