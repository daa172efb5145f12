"""Evaluates the translation into Yul. Lists, records, closures and sides vanish, and only words remain."""
