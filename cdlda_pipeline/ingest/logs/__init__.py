"""Files of lines: syslog of all vendors, JSON, a user's pattern, and the dirt among them."""
