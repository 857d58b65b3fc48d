"""What a detection returns, and its summary."""
