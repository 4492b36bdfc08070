"""The folder that holds all state, and each stage's reading and writing in it."""
