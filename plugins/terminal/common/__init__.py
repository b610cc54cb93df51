"""What the berth problems share: the call list, outages and decisions, the rules, replanning and the chart."""
