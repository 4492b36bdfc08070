"""Change points cut the counts into episodes."""
