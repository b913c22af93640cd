"""The kinds of bearing as a case describes them, with their outlines, form errors and pumps."""
