"""Find the triangles that a source holds, and choose one on the evidence of its words."""
