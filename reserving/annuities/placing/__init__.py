"""Place each life in time and on its table, so that the book is arrays that can be valued."""
