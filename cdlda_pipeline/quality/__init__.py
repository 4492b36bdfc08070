"""Data-quality checks on what the stages wrote."""
