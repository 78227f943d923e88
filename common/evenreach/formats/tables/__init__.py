"""Rows and cells, from CSV, workbooks and GIS layers."""
