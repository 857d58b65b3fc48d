"""The graph: its arrays, its components, and conversion from other libraries."""
