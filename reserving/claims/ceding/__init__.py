"""What is ceded of each claim: one layer, or a programme of treaties by origin."""
