"""Decides what each table and column is, applies that to the rows, and stores the decisions."""
