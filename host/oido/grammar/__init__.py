"""Grammars, command lists and language models, and the word graphs that they become."""
