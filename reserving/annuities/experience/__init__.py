"""Tables from a book's own exits, or from a population's."""
