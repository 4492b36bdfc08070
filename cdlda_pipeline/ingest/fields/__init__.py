"""The readers of the catalogue's kinds of entry, and how formats nest."""
