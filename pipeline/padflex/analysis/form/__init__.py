"""What errors of form do to a machine, and the corrections that can be ground."""
