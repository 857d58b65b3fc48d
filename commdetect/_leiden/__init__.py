"""Moving nodes and aggregating under the modularity objective."""
