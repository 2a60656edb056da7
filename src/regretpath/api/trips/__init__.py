"""Many trips on one network: placing their ends, solving them, and their table."""
