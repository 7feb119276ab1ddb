"""Step 2: fewer patterns."""
