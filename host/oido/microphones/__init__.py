"""What needs a live microphone: recording, diagnosing, monitoring and enrolling."""
