"""Step 3, the sequence of runs: few open stacks, or few knife moves."""
