"""What the berth problems share: the call list, the rules of the quay, and the chart."""
