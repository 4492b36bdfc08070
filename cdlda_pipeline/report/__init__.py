"""Incidents as a person reads them: the HTML report and the terminal."""
