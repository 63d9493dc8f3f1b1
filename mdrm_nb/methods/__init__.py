"""Every method as a function from a problem to its findings. `registry` lists them."""
