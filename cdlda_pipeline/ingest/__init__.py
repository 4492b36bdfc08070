"""Files of syslog lines and alarms become messages and rejects."""
