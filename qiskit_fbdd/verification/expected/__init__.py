"""What a gate should do, worked out from the user's input and never from the plan."""
