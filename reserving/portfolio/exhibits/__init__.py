"""What a close and a comparison show, a file to a topic. `close.py` puts them in order."""
