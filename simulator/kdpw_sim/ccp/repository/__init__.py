"""What the CCP reports to the trade repository. Reports are derived from the world's facts."""
