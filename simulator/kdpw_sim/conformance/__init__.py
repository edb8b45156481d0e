"""Scenario files, the runner, drivers and reporters."""
