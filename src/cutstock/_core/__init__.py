"""The problem as integer arrays, and the tools that both steps share."""
