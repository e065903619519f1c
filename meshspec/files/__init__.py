"""Bytes in and out: text decoding, tables, limits and safe writes."""
