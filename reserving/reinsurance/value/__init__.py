"""What a programme is worth: capital, margin, isovalues and the choice among options."""
