"""Derives the built-in materials from published figures; see docs/how-it-works/built-in-laws.md."""
