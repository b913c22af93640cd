"""Requirements, and the warnings about where the model stops being valid."""
