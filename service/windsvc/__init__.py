"""Wind-energy assessments from IRIMO's 3-hourly observations."""
