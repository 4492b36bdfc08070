"""LDA over the episodes, for each number of events K."""
