"""What each screen shows, as data for the page."""
