"""Two slabs of Adetifa and Polak (2005), loaded through a column until they punch."""
