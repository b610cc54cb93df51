"""File readers and plan checks that the classic problems share."""
