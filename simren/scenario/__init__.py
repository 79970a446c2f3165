"""From YAML to a Scenario and its System: includes, groups, variants, and errors with file and line."""
