"""Seeding and observing every source of randomness that submitted Python can reach."""
