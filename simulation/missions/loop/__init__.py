"""The compiled event loop of a mission. docs/guides/missions.md states the world and the rule.

Each part imports only from those before it: `state`, `draws`, `queues`, `books`, `outlooks`, `satellites`,
`ordering`, `supply`, `engine`.
"""
