"""Tables, Gaussians and nets in floating point, and how each is updated."""
