"""Who leads, and who should lead next."""
