"""Recordings as training holds them, and what it keeps on disk."""
