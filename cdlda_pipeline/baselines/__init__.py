"""The algorithms that the paper compares CD-LDA with."""
