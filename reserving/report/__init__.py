"""Tables, plots, HTML and Excel."""
