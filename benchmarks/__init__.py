"""Each benchmark measures a pair side by side, in one run. docs/performance.md gives the method."""
