"""What users ask for: each job checks its options, runs the stages and returns rows."""
