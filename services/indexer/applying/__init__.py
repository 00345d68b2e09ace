"""Gives later rows and statements their facts, by the decisions that their index has stored."""
