"""Markdown and HTML, on their way to each format."""
