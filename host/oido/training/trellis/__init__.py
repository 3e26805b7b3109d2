"""Graphs of HMM states, and the sums over their paths."""
