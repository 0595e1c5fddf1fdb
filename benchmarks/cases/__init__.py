"""A module for each menu group, with its list `CASES`."""
