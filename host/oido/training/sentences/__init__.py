"""Training units from whole transcribed utterances."""
