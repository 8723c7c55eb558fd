"""What a given first stage comes to."""
