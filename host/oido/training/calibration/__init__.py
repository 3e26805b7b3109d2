"""Fitting what decides whether a result is accepted, on held-out speech."""
