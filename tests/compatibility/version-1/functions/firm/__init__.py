"""A firm's models."""
