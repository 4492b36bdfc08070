"""Find the faults in unlabelled network logs with change points and LDA."""
