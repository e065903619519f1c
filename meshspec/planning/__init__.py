"""Join the steps into a plan, and compare, check and vary plans."""
