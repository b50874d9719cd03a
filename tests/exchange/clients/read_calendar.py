"""Prints an iCalendar file's name and a line for each event, as a JSON list."""

import json
import sys
from pathlib import Path

from icalendar import Calendar

calendar = Calendar.from_ical(Path(sys.argv[1]).read_bytes())
events = calendar.walk("VEVENT")
assert not any(event.errors for event in events)
assert len({event["UID"] for event in events}) == len(events)
lines: list[str] = [str(calendar["NAME"])]
for event in events:
    times = [event.decoded("DTSTART"), event.decoded("DTEND")]
    parts = [event["SUMMARY"], *times, event["STATUS"], int(event["SEQUENCE"]), event.get("DESCRIPTION", "")]
    lines.append("|".join(map(str, parts)))
print(json.dumps(lines))
