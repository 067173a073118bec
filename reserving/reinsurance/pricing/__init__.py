"""What a treaty should cost: by model, by exposure and by credibility."""
