"""Users' files as text, TOML and tables of numbers, however other programs have saved them."""
