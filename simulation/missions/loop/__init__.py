"""The compiled event loop of a mission. docs/reference/rules.md states the world and the rules.

Each part imports only from those before it: `state`, `draws`, `katz`, `queues`, `books`, `outlooks`,
`learning`, `satellites`, `changes`, `factory`, `payments`, `orders`, `given`, `level_rules`, `risk_rule`,
`ordering`, `supply`, `engine`.
"""
