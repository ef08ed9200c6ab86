# Series, stage, events, bars and sections.
