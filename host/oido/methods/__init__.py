"""The papers' methods that only the PC runs: preselection, parsing, and learned variants."""
