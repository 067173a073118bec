"""What a result shows, as data, and the renderers that draw it. Nothing here knows insurance."""
