"""The portfolio file, read and checked whole before anything is sampled."""
