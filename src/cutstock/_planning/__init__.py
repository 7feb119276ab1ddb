"""The entry points: budgets, and the choice of method."""
