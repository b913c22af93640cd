"""What all reports are made of: blocks, tables and plots, and how they become HTML or terminal text."""
