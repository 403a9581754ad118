"""Leadership under crashes, loss and partitions."""
