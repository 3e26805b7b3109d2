"""The two MMI losses: over whole commands, and over every string of units."""
