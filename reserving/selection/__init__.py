"""The actuary's own selection: factors, tails, methods by origin and loadings, with reasons."""
