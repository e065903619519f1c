"""The Python API, and the steps from files to an output folder that the commands share."""
