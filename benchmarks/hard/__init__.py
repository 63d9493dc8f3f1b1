"""Hard failure probabilities with known answers. Import it with the benchmarks folder on the path."""
