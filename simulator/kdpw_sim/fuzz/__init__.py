"""Searching for a conversation that a participant gets wrong."""
