"""The reports of studies, and the folders that hold them."""
