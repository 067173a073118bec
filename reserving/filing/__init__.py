"""A close with its reports: the portfolio runs it, and the report writes it up."""
