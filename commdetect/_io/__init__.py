"""Reading graphs and labels from files, and writing results."""
