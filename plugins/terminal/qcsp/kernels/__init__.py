"""The compiled building blocks of crane plans."""
