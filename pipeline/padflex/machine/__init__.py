"""A system with the names that an engineer asks by: its films, its parts, its pumps and the places of its loads."""
