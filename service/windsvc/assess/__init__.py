"""Answers to questions: reads stored histograms, applies `analysis`, returns a `Result`."""
