"""Each module here understands one way of laying a triangle out, or the columns beside it."""
