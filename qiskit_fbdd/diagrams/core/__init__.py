"""What a diagram means, and how its nodes are checked, weighted and made."""
