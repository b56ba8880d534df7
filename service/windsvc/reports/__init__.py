"""Presents results as text, HTML, workbooks and figures. Computes no statistics."""
