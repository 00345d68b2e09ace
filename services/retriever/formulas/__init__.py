"""Evaluates formulas: the values of many things at once, read from columns."""
