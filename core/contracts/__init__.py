"""What each kind of part must do."""
