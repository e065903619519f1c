"""Results as data, for spreadsheets, CAD, GIS and graph tools."""
