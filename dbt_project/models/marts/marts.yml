models:
  - name: incident_timeline
    description: One row per occurrence of an incident, in order of time.
    columns:
      - name: occurrence_id
        description: The occurrence.
        data_tests: [unique]
      - { name: event_id, description: The event that occurred. }
      - { name: label, description: The event's label. }
      - { name: start, description: When it began. }
      - { name: end, description: When it was over; this instant is not part of it. }
      - { name: duration_minutes, description: From start to end. }
      - { name: messages, description: The event's own messages in this span. }
      - { name: top_source, description: The source of most of those messages. }
      - { name: sources, description: How many sources took part. }
      - { name: strength, description: How far it stands out; higher is stronger. }
      - { name: is_new, description: Whether the event had not occurred before. }
      - { name: previous_start, description: When the event last began before this. }
      - name: incident_id
        description: Stays the same when the incident grows, and after a refit.
        data_tests: [unique]
      - { name: family_id, description: "Its kind of fault, wherever that happens." }
      - { name: root_source, description: The source at which it most likely began. }
      - { name: root_object, description: The port or part there; empty if the whole source failed. }
      - { name: root_reason, description: Why that root. }
      - { name: summary, description: "What happened, in one line." }
      - { name: state, description: "open while a condition is uncleared or its messages go on, else cleared." }
      - { name: family_is_new, description: Whether it is its family's first incident. }

  - name: event_summaries
    description: One row per event of any role.
    columns:
      - name: event_id
        description: The event. It keeps its id from one fit to the next.
        data_tests: [unique]
      - name: role
        description: Incident, routine or background.
        data_tests:
          - accepted_values:
              arguments: { values: [incident, routine, background] }
      - { name: label, description: "The operator's name for it, or one made from its signature." }
      - { name: note, description: The operator's note. }
      - { name: is_new, description: Whether it has occurred exactly once. }
      - { name: messages, description: The messages put down to it. }
      - { name: occurrences, description: How often it occurred. }
      - { name: first_seen, description: When its first occurrence began. }
      - { name: last_seen, description: When its latest occurrence ended. }
      - { name: total_minutes, description: The length of all its occurrences together. }
      - { name: median_minutes, description: The length of a typical occurrence. }
      - { name: message_types, description: The number of message types in its signature. }
      - { name: top_template, description: The template with the largest share of its signature. }

  - name: source_impact
    description: One row per source, the most affected first.
    columns:
      - name: source
        description: The device or service.
        data_tests: [not_null]
      - { name: messages, description: All that it logged. }
      - { name: incidents, description: The incidents that it took part in. }
      - { name: incidents_led, description: The incidents whose top source it was. }
      - { name: incident_messages, description: Its messages in those that it took part in. }
      - { name: last_incident, description: When the latest of them began. }

  - name: daily_volumes
    description: One row per UTC day with a message or an incident.
    columns:
      - { name: day, description: The date in UTC. }
      - { name: messages, description: "Syslog messages and alarms, repeats included." }
      - { name: alarms, description: How many of the messages were alarms. }
      - { name: sources, description: How many sources logged anything. }
      - { name: incidents, description: The incidents that began on this day. }
      - { name: new_incidents, description: How many of them were new. }

  - name: family_summaries
    description: One row per family of any role.
    columns:
      - name: family_id
        description: The family. It keeps its id from one fit to the next.
        data_tests: [unique]
      - { name: role, description: "Incident, routine or background." }
      - { name: label, description: "The operator's name for it, or one made from its incidents." }
      - { name: note, description: The operator's note. }
      - { name: incidents, description: How many incidents it has had. }
      - { name: open_incidents, description: How many of them are open. }
      - { name: first_seen, description: When its first occurrence began. }
      - { name: last_seen, description: When its latest occurrence ended. }
      - { name: median_minutes_to_clear, description: "From the first raise to the last clear, in a typical cleared incident." }
      - { name: longest_minutes_to_clear, description: The same in the longest one. }
      - { name: minutes_down, description: "The time with a condition raised, summed over its incidents." }
      - { name: roots, description: At how many sources its incidents began. }
      - { name: top_root, description: The source at which most of them began. }

  - name: repeat_offenders
    description: One row per device, and per port or other part, that was a root; the worst first.
    columns:
      - { name: kind, description: "device, or port for any object of a device." }
      - { name: source, description: The device. }
      - { name: object, description: The port or part; empty for a device. }
      - { name: peer, description: "The device at the link's other end, if that is known." }
      - { name: peer_object, description: The port there. Incidents that began at either end count. }
      - { name: incidents, description: The incidents that began here. A device's include its ports'. }
      - { name: open_incidents, description: How many of them are open. }
      - { name: minutes_down, description: "The time with a condition raised, summed over those incidents." }
      - { name: top_family_id, description: The family of most of them. }
      - { name: last_incident, description: When the latest began. }
      - { name: last_incident_id, description: Its id. }
