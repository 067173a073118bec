"""Lives, life tables, experience and populations, as people save them."""
