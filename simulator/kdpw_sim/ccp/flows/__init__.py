"""A module for each conversation between the CCP and a member."""
