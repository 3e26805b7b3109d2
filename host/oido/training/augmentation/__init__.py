"""Making a few recordings stand for many speakers, microphones and homes."""
