"""Typed commands for the smallest chips: whole words of `tables`, from a tiny base."""
