"""All that uses MuJoCo as an engine. Nothing imports it unless a scenario asks for that engine."""
