"""A user's file to a frame, and nothing else."""
