"""A plate with a hole, whose modulus is a random field."""
