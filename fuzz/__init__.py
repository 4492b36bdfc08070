"""Fuzzing, which runs outside CI."""
