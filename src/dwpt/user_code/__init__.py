"""Everything that touches a user's code: loading, seeding, calling and checking it."""
