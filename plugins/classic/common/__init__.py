"""What the classic problems share."""
