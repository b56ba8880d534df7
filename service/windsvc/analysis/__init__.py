"""Pure numerical functions. Imports nothing else of the project; bad arguments raise ValueError."""
