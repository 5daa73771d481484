"""Tests what was guessed against the numbers, and gives doubts or questions."""
