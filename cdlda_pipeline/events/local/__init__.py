"""Conditions and the lines around them become local episodes, each one fault in one place."""
