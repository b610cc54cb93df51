"""Calling the function: the cache, the history, the journal and the treatment of failures."""
