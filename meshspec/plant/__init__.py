"""A spec and its files to a layout, and a layout to arrays."""
