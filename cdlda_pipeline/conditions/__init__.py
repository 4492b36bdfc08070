"""Lines become objects, their bad states, and the links between devices."""
