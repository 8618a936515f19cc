"""Errors and warnings for the caller: arguments, memory and missing extras."""
