"""Which candidate partitions are worth finding, and which of them is the answer."""
