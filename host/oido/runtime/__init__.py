"""The C core in this process: recognizers, their results, and features for training."""
