"""What the benchmarks share: systems, boxes, peers and tables."""
