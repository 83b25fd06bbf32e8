"""What happens in a run. Each rule changes the arrays, and says when the next thing is due."""
