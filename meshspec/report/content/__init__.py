"""What the report says: the sentences and table rows that templates set."""
