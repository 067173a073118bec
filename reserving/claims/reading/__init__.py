"""Listings, exposure and booked reserves, from files or DataFrames."""
