"""What the caller can impose: exactly k groups, fixed nodes, a least size and a warm start."""
