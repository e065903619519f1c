"""Spec text to frozen, checked models."""
