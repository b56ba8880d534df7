"""Everything that changes the database: ingest, quality control, corrections, recompute, scheduling."""
