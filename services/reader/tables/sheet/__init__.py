"""Finds how a sheet is laid out, before any column has a type: its tables, groups, totals and notes."""
