"""From a scenario to a result and its folder."""
