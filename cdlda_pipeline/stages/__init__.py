"""Each stage once: its inputs, the settings that it reads, and the function that it calls."""
