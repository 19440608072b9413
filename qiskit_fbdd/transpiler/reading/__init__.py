"""What the operations of a user's circuit do, in terms that this package can plan."""
