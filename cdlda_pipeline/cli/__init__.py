"""The `cdlda` command."""
