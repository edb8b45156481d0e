"""The trade repository's field tables, and the pairing and matching of reports."""
