"""What a result of `reserving claims` shows."""
