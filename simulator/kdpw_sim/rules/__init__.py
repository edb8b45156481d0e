"""The rule catalogue, and the checks that need no state."""
