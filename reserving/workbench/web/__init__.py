"""The server, its guards, and the files of the page."""
