"""The report of one solved case, and the folder that holds it."""
