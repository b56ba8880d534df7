"""Bytes to one tidy table of observations. No database."""
