"""Maps and charts, drawn with matplotlib in one style."""
