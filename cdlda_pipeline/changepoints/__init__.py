"""Change points cut the counts into episodes."""

from .days import MARGIN_SECONDS, day_change_points, find_change_points, window_change_points

__all__ = ["MARGIN_SECONDS", "day_change_points", "find_change_points", "window_change_points"]
