"""What the caller can impose: a start partition, pinned nodes and a least size."""
