"""Every shop rule, as a table of numbers, and the questions that searches ask of it."""
