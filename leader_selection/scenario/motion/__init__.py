"""How fast robots can go and still stop. The filters and the advice share this arithmetic."""
