"""What to change, where a requirement fails or nearly does."""
