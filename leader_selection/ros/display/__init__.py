"""Markers, RViz's file, diagnostics and the status line."""
