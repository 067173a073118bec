"""This folder estimates how lines move together, from the past links of their triangles."""
