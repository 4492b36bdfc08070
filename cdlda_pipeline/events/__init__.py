"""A model becomes events, their signatures and their occurrences."""
