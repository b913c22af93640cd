"""Tables, plots, pictures, HTML and exports."""
