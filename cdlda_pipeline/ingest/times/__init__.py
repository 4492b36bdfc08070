"""From times as written to UTC: the order of dates, the year and the zone."""
