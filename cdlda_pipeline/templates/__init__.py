"""Message texts become shapes, and shapes become templates."""
